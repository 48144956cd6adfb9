from collections.abc import Iterable

from django.db.models import Q, QuerySet

from labcal.certificates.models import Certificate, StandardUse
from labcal.equipment.models import Instrument


def resting_on(standards: Iterable[Instrument]) -> QuerySet[Certificate]:
    """Directly, or through the very certificate that we issued for another of our standards."""
    reach = Q(standard__in=list(standards))
    passed_on: set[int] = set()
    while True:
        uses = StandardUse.objects.filter(reach | Q(standard_certificate__in=passed_on))
        found = set(
            uses.exclude(certificate__registered_as=None).values_list("certificate__registered_as", flat=True)
        )
        if found == passed_on:
            return Certificate.objects.filter(pk__in=uses.values("certificate")).select_related(
                "instrument", "customer"
            )
        passed_on = found
