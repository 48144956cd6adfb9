from datetime import date

from django.conf import settings
from django.db.models import Q
from django.utils.crypto import salted_hmac
from django.utils.module_loading import import_string

from labcal.accounts.models import User


def is_authorised(user: User, procedure: str, *, on: date) -> bool:
    in_force = Q(valid_from__lte=on) & (Q(valid_until=None) | Q(valid_until__gte=on))
    return user.authorisations.filter(in_force, procedure=procedure).exists()


def procedure_titles() -> dict[str, str]:
    return {procedure.key: procedure.title for procedure in import_string(settings.PROCEDURE_LIST)()}


def setup_code() -> str:
    """Shown only where the server was started, so that a stranger cannot claim a new laboratory."""
    return salted_hmac("labcal.first-start", "code").hexdigest()[:16]
