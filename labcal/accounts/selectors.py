from datetime import date

from django.db.models import Q

from labcal.accounts.models import User


def is_authorised(user: User, procedure: str, *, on: date) -> bool:
    in_force = Q(valid_from__lte=on) & (Q(valid_until=None) | Q(valid_until__gte=on))
    return user.authorisations.filter(in_force, procedure=procedure).exists()
