from django.db.models import QuerySet

from labcal.accounts.models import User
from labcal.certificates.models import Certificate
from labcal.common.access import STAFF, holds


def certificates_for(user: User) -> QuerySet[Certificate]:
    """The only way from a request to a certificate."""
    certificates = Certificate.objects.select_related("instrument", "customer")
    if holds(user, STAFF):
        return certificates
    if user.is_authenticated and user.customer_id:
        return certificates.filter(customer=user.customer_id)
    return certificates.none()
