from collections.abc import Iterable
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet, Subquery

from labcal.accounts.models import User
from labcal.calibrations.models import OPEN_STATES, Session
from labcal.certificates import snapshots
from labcal.certificates.models import Certificate, Status
from labcal.common.access import CUSTOMER, holds
from labcal.common.charts import Mark
from labcal.common.templatetags.pages import point_name
from labcal.equipment.models import Instrument
from labcal.equipment.selectors import with_status
from labcal.orders.models import Item
from labcal.orders.selectors import outside_certificates_for


def instruments_of(user: User) -> QuerySet[Any]:
    """The only way from a customer's request to an instrument."""
    if not holds(user, CUSTOMER):
        return Instrument.objects.none()
    valid = Certificate.objects.filter(
        instrument=OuterRef("pk"), customer=user.customer_id, status=Status.VALID
    )
    ours = valid.order_by("-measured_on", "-sequence")
    others = outside_certificates_for(user).filter(instrument=OuterRef("pk"))
    calibrating = Session.objects.filter(instrument=OuterRef("pk"), state__in=OPEN_STATES, amends=None)
    booked_in = Item.objects.filter(
        instrument=OuterRef("pk"), closed_on=None, order__customer=user.customer_id
    )
    return with_status(Instrument.objects.filter(customer=user.customer_id)).annotate(
        in_work=Exists(calibrating) | Exists(booked_in),
        last_verdict=Subquery(ours.values("verdict")[:1]),
        last_measured_on=Subquery(ours.values("measured_on")[:1]),
        elsewhere_on=Subquery(others.values("calibrated_on")[:1]),
        failed_elsewhere=Subquery(others.values("failed")[:1]),
    )


def results_over_time(certificates: Iterable[Certificate]) -> list[tuple[str, str, list[Mark]]]:
    """Each point's name, unit and printed results. Those as found and as left share a plot."""
    marks: dict[tuple[str, str], list[Mark]] = {}
    for certificate in certificates:
        for point in snapshots.load(certificate)["calibration"]["points"]:
            if point["result"] is None:  # a functional check
                continue
            result, place = (
                point["result"],
                point_name(point)
                .removesuffix(", as found")
                .removesuffix(", as left")
                .removesuffix(", between adjustments"),
            )
            failed = "fail" in result.get("conformity", {}).get("verdict", "")
            mark = Mark(certificate.measured_on, float(result["value_text"]), float(result["U_text"]), failed)
            span = f", {point['range']} {point['unit']} range" if point["range"] else ""
            marks.setdefault((place + span, result["unit"]), []).append(mark)
    return [(name, unit, own) for (name, unit), own in marks.items()]
