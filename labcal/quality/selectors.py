from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import Q, QuerySet

from labcal.accounts.models import Customer
from labcal.certificates.models import Certificate, StandardUse
from labcal.equipment.models import Instrument, StandardCertificate
from labcal.quality.models import Nonconformity, Recomputed, Telling


def resting_on(
    standards: Iterable[Instrument] = (), *, relied_on: StandardCertificate | None = None
) -> QuerySet[Certificate]:
    """Directly, or through the very certificate that we issued for another of our standards."""
    directly = Q(standard_certificate=relied_on) if relied_on else Q(standard__in=list(standards))
    passed_on: set[int] = set()  # the certificates of our own standards that have been reached
    while True:
        uses = StandardUse.objects.filter(directly | Q(standard_certificate__in=passed_on))
        for_our_standards = uses.exclude(certificate__registered_as=None)
        reached = set(for_our_standards.values_list("certificate__registered_as", flat=True))
        if reached == passed_on:
            break
        passed_on = reached
    certificates = Certificate.objects.filter(pk__in=uses.values("certificate"))
    return certificates.select_related("instrument", "customer")


@dataclass(frozen=True)
class ToTell:
    """A customer with affected results, and the records of having told them."""

    customer: Customer
    findings: list[Recomputed]
    tellings: list[Telling]

    @property
    def numbers(self) -> str:
        return ", ".join(dict.fromkeys(finding["number"] for finding in self.findings))


def customers_to_tell(nonconformity: Nonconformity) -> list[ToTell]:
    findings: dict[int, list[Recomputed]] = {}
    for finding in nonconformity.analysis:
        if finding["affected"] and finding["customer_id"]:
            findings.setdefault(finding["customer_id"], []).append(finding)
    tellings = list(nonconformity.tellings.all())
    return [
        ToTell(
            customer,
            findings[customer.pk],
            [telling for telling in tellings if telling.customer_id == customer.pk],
        )
        for customer in Customer.objects.filter(pk__in=findings)
    ]


def nonconformities() -> QuerySet[Nonconformity]:
    return Nonconformity.objects.select_related("certificate__standard").defer("analysis")
