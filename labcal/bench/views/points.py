from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.bench.point_forms import NewPointsForm, PointForm
from labcal.calibrations.models import Point, Reading, Session
from labcal.calibrations.selectors import points_of
from labcal.calibrations.services import points as point_services
from labcal.calibrations.services import readings
from labcal.common.access import TECHNICIAN, allow
from labcal.common.forms import ReasonForm, form_page


def readings_address(session: Session) -> str:
    """The grid of all points, or the page of the only one. Without any point, where one is added."""
    first_two = list(points_of(session)[:2])
    if len(first_two) == 1:
        return reverse("bench:point", args=[first_two[0].pk])
    return session.get_absolute_url() if first_two else reverse("bench:add_points", args=[session.pk])


@allow(TECHNICIAN)
def add_points(request: SignedIn, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)

    def add(points: list[dict[str, object]]) -> str:
        point_services.add_points(actor=request.user, session=session, points=points)
        return readings_address(session)

    return form_page(
        request,
        NewPointsForm,
        add,
        title="Add test points",
        intro=str(session.instrument),
        submit="Add",
        done="Added.",
        back=session.get_absolute_url(),
        session=session,
    )


@allow(TECHNICIAN)
def edit_point(request: SignedIn, pk: int) -> HttpResponse:
    point = get_object_or_404(Point, pk=pk)
    back = reverse("bench:point", args=[pk])
    action = partial(point_services.update_point, actor=request.user, point=point)
    return form_page(
        request,
        PointForm,
        action,
        title=f"Edit {point}",
        intro=str(point.session.instrument),
        back=back,
        then=back,
        instance=point,
    )


@allow(TECHNICIAN)
def remove_point(request: SignedIn, pk: int) -> HttpResponse:
    point = get_object_or_404(Point, pk=pk)
    action = partial(point_services.remove_point, actor=request.user, point=point)
    return form_page(
        request,
        ReasonForm,
        action,
        title=f"Remove {point}",
        intro=str(point.session.instrument),
        submit="Remove",
        done="Removed.",
        back=reverse("bench:point", args=[pk]),
    )


@allow(TECHNICIAN)
@require_POST
def as_left(request: SignedIn, pk: int) -> HttpResponse:
    repeated = point_services.add_as_left(actor=request.user, point=get_object_or_404(Point, pk=pk))
    return redirect("bench:point", repeated.pk)


@allow(TECHNICIAN)
def exclude(request: SignedIn, pk: int) -> HttpResponse:
    reading = get_object_or_404(Reading, pk=pk)
    back = reverse("bench:point", args=[reading.point_id])
    verb = "Include" if reading.excluded else "Exclude"
    action = partial(
        readings.set_excluded, actor=request.user, reading=reading, excluded=not reading.excluded
    )
    return form_page(
        request,
        ReasonForm,
        action,
        title=f"{verb} {reading.text}",
        intro="The reviewer sees the reading and your reason.",
        submit=verb,
        back=back,
        then=back,
    )
