from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet

from labcal.accounts.models import Customer
from labcal.certificates.models import Certificate, StandardUse
from labcal.equipment.models import Instrument, StandardCertificate
from labcal.quality.models import Nonconformity, Telling


def resting_on(
    standards: Iterable[Instrument] = (), *, relied_on: StandardCertificate | None = None
) -> QuerySet[Certificate]:
    """Directly, or through the very certificate that we issued for another of our standards."""
    reach = Q(standard_certificate=relied_on) if relied_on else Q(standard__in=list(standards))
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


@dataclass(frozen=True)
class ToTell:
    customer: Customer
    findings: list[dict[str, Any]]
    tellings: list[Telling]

    @property
    def numbers(self) -> str:
        return ", ".join(dict.fromkeys(finding["number"] for finding in self.findings))


def customers_to_tell(nonconformity: Nonconformity) -> list[ToTell]:
    findings: dict[int, list[dict[str, Any]]] = {}
    for finding in nonconformity.analysis:
        if finding["affected"] and finding["customer_id"]:
            findings.setdefault(finding["customer_id"], []).append(finding)
    tellings = list(nonconformity.tellings.all())
    return [
        ToTell(one, findings[one.pk], [told for told in tellings if told.customer_id == one.pk])
        for one in Customer.objects.filter(pk__in=findings)
    ]


def nonconformities() -> QuerySet[Nonconformity]:
    return Nonconformity.objects.select_related("certificate__standard").defer("analysis")
