from collections.abc import Iterable

from django.db.models import BigIntegerField, Exists, OuterRef, QuerySet, Subquery
from django.db.models.fields.json import KT
from django.db.models.functions import Cast

from labcal.accounts.models import User
from labcal.budgets.figures import printed
from labcal.calibrations.models import OPEN_STATES, Session, State, Submission
from labcal.calibrations.places import name_without_stage
from labcal.certificates import snapshots
from labcal.certificates.models import Certificate, Status
from labcal.common.access import CUSTOMER, holds
from labcal.common.charts import Mark
from labcal.equipment.models import Instrument
from labcal.equipment.selectors import with_status
from labcal.orders.models import Item
from labcal.orders.selectors import outside_certificates_for


def negative_outcomes_of(user: User) -> QuerySet[Session]:
    """The customer's calibrations that ended without a certificate, the latest first.

    The protocol names the owner of that time, so the user must be of that customer and still own the instrument.
    Left out are amendments, and work that a later certificate by the same procedure has overtaken.
    """
    if not holds(user, CUSTOMER):
        return Session.objects.none()
    later_certificates = Certificate.objects.filter(
        instrument=OuterRef("instrument"),
        status=Status.VALID,
        measured_on__gte=OuterRef("measured_on"),
        session__procedure=OuterRef("procedure"),
        session__gt=OuterRef("pk"),
    )
    # Work that was returned to draft has several submissions. The last one is the protocol's record.
    submissions = Submission.objects.filter(session=OuterRef("pk"))
    addressee = submissions.values_list(Cast(KT("record__customer__id"), BigIntegerField()))[:1]
    return (
        Session.objects.filter(state=State.REJECTED, amends=None, instrument__customer=user.customer_id)
        .alias(addressee=Subquery(addressee))
        .filter(~Exists(later_certificates), addressee=user.customer_id)
        .order_by("-measured_on", "-id")
    )


def instruments_of(user: User) -> QuerySet[Instrument]:
    """The only way from a customer's request to an instrument. Each has the fields of `columns.OwnInstrument`."""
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
    negative = negative_outcomes_of(user).filter(instrument=OuterRef("pk"))
    return with_status(Instrument.objects.filter(customer=user.customer_id)).annotate(
        in_work=Exists(calibrating) | Exists(booked_in),
        last_verdict=Subquery(ours.values("verdict")[:1]),
        last_measured_on=Subquery(ours.values("measured_on")[:1]),
        elsewhere_on=Subquery(others.values("calibrated_on")[:1]),
        failed_elsewhere=Subquery(others.values("failed")[:1]),
        negative_outcome_on=Subquery(negative.values("measured_on")[:1]),
    )


def results_over_time(certificates: Iterable[Certificate]) -> list[tuple[str, str, list[Mark]]]:
    """Each point's name, unit and printed results. Those as found and as left share a plot."""
    marks: dict[tuple[str, str], list[Mark]] = {}
    for certificate in certificates:
        for point in snapshots.load(certificate)["calibration"]["points"]:
            result = point["result"]
            if result is None:  # a functional check
                continue
            figures = printed(result)
            failed = "fail" in point["verdict"]
            mark = Mark(certificate.measured_on, float(figures.value), float(figures.U), failed)
            marks.setdefault((name_without_stage(point), result["unit"]), []).append(mark)
    return [(name, unit, of_point) for (name, unit), of_point in marks.items()]
