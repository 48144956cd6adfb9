from collections.abc import Iterable
from itertools import pairwise
from statistics import fmean
from typing import Any

from django.db.models import Q, QuerySet

from labcal.accounts.models import Customer
from labcal.certificates.models import Certificate, StandardUse
from labcal.common.charts import Level, Mark, Series, plot
from labcal.common.models import decimal_or_none
from labcal.equipment.matching import WorkingPoint, certified_rows
from labcal.equipment.models import Instrument, StandardCertificate
from labcal.quality.models import Check, Nonconformity

FEWEST_FOR_LIMITS = 5
SIGMAS_PER_MOVING_RANGE = 2.66  # three standard deviations, as 3 / d₂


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


def chain_of(certificate: Certificate) -> list[dict[str, Any]]:
    """Its standards, each with those behind it, up to certificates from outside."""
    links = []
    for use in certificate.uses.select_related("standard", "standard_certificate").order_by("id"):
        ours = getattr(use.standard_certificate, "origin", None)
        links.append({"use": use, "ours": ours, "behind": chain_of(ours) if ours else []})
    return links


def later_values(relied_on: StandardCertificate) -> dict[int, str]:
    """What the standard's next certificate says in place of each value, where it says it the same way."""
    later = relied_on.standard.standard_certificates.filter(
        withdrawn=False, calibrated_on__gt=relied_on.calibrated_on
    ).first()
    found = {}
    for row in relied_on.values.all():
        at = WorkingPoint(
            row.unit, decimal_or_none(row.nominal), decimal_or_none(row.frequency), None, row.function
        )
        for new in certified_rows(later.values.all() if later else (), at):
            if (new.unit, new.states) == (row.unit, row.states):
                found[row.pk] = new.value
    return found


def customers_to_tell(nonconformity: Nonconformity) -> list[tuple[Customer, str]]:
    numbers: dict[int, set[str]] = {}
    for finding in nonconformity.analysis:
        if finding["affected"] and finding["customer_id"]:
            numbers.setdefault(finding["customer_id"], set()).add(finding["number"])
    return [(one, ", ".join(sorted(numbers[one.pk]))) for one in Customer.objects.filter(pk__in=numbers)]


def control_charts(standard: Instrument) -> list[dict[str, Any]]:
    """Charts of individuals. The limits come from all checks but the latest, which so cannot widen them."""
    groups: dict[tuple[str, str], list[Check]] = {}
    for check in Check.objects.filter(standard=standard):
        groups.setdefault((check.point, check.unit), []).append(check)
    charts = []
    for (point, unit), checks in groups.items():
        base = [float(check.value) for check in checks[:-1]]
        centre, reach, levels = 0.0, float("inf"), []
        if len(base) >= FEWEST_FOR_LIMITS:
            centre, reach = (
                fmean(base),
                SIGMAS_PER_MOVING_RANGE * fmean(abs(b - a) for a, b in pairwise(base)),
            )
            levels = [Level("+3σ", centre + reach), Level("−3σ", centre - reach)]
        marks = [Mark(c.on, float(c.value), flagged=abs(float(c.value) - centre) > reach) for c in checks]
        rows = [(c, mark.flagged or abs(c.en or 0) > 1) for c, mark in zip(checks, marks, strict=True)]
        charts.append(
            {
                "point": point,
                "rows": rows,
                "plot": plot(
                    [Series("", marks, "joined")], title=f"Checks of {point}", y_label=unit, levels=levels
                ),
            }
        )
    return charts
