from collections.abc import Iterable
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from labcal.accounts.http import SignedIn
from labcal.certificates import snapshots
from labcal.certificates.models import Certificate, Status
from labcal.certificates.selectors import certificates_for
from labcal.certificates.views import COLUMNS as CERTIFICATE_COLUMNS
from labcal.common.access import CUSTOMER, allow
from labcal.common.charts import Mark, Series, plot
from labcal.common.lists import Column, list_page
from labcal.equipment import views as register
from labcal.equipment.filters import EquipmentFilter
from labcal.equipment.models import Instrument

COLUMNS = [
    Column("Description", "description", link=lambda one: reverse("portal:instrument", args=[one.pk])),
    *register.COLUMNS[1:],
]


@allow(CUSTOMER)
def instruments(request: SignedIn) -> HttpResponse:
    own = Instrument.objects.filter(customer__users=request.user)
    return list_page(
        request,
        own,
        COLUMNS,
        title="Your instruments",
        empty="The laboratory has registered none yet.",
        filters=EquipmentFilter,
    )


def _over_the_years(certificates: Iterable[Certificate]) -> list[Any]:
    marks: dict[tuple[str, str], list[Mark]] = {}
    for certificate in certificates:
        for point in snapshots.load(certificate)["calibration"]["points"]:
            result = point["result"]
            mark = Mark(certificate.measured_on, float(result["value_text"]), float(result["U_text"]))
            marks.setdefault((f"{point['quantity']}, {point['label']}", result["unit"]), []).append(mark)
    return [
        (name, plot([Series("", own, "joined")], title=name, y_label=unit, height=200))
        for (name, unit), own in marks.items()
    ]


@allow(CUSTOMER)
def instrument(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(Instrument, pk=pk, customer__users=request.user)
    own = certificates_for(request.user).filter(instrument=found)
    plots = _over_the_years(
        own.filter(status=Status.VALID).select_related("snapshot").order_by("measured_on")
    )
    return list_page(
        request,
        own,
        CERTIFICATE_COLUMNS,
        title=str(found),
        intro=f"Due on {found.due_on}, as agreed." if found.due_on else "",
        empty="It has no certificate yet.",
        template="portal/instrument.html",
        context={"plots": plots},
    )
