from datetime import timedelta

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from labcal.accounts.http import SignedIn
from labcal.accounts.models import Authorisation, Customer, User
from labcal.bench.views.sessions import COLUMNS as SESSION_COLUMNS
from labcal.calibrations.models import State
from labcal.calibrations.selectors import sessions
from labcal.certificates.models import Certificate
from labcal.certificates.selectors import certificates_for
from labcal.certificates.views import COLUMNS as CERTIFICATE_COLUMNS
from labcal.common.access import CUSTOMER, STAFF, allow
from labcal.common.lists import table
from labcal.equipment.models import Instrument, StandardCertificate
from labcal.equipment.views import COLUMNS as INSTRUMENT_COLUMNS

SHOWN = 20


def _first_steps() -> list[tuple[str, str, bool]]:
    staff = User.objects.filter(is_active=True)
    return [
        (
            "Add a technician and a quality manager (administrator)",
            "accounts:users",
            staff.filter(is_technician=True).exists() and staff.filter(is_manager=True).exists(),
        ),
        (
            "Authorise the technician for a procedure (quality manager)",
            "accounts:users",
            Authorisation.objects.exists(),
        ),
        (
            "Add your standards, with certificates and characteristics (quality manager)",
            "equipment:standards",
            StandardCertificate.objects.exists(),
        ),
        ("Add a customer", "accounts:customers", Customer.objects.exists()),
        (
            "Register an instrument and calibrate it (technician)",
            "equipment:instruments",
            sessions().exists(),
        ),
    ]


@allow(STAFF, CUSTOMER)
def home(request: SignedIn) -> HttpResponse:
    user, panels = request.user, []
    if user.customer_id:
        return redirect("certificates:list")
    if user.is_technician:
        mine = sessions().filter(technician=user, state__in=[State.DRAFT, State.POSTPONED])
        panels.append(
            (
                "My work",
                table(list(mine[:SHOWN]), SESSION_COLUMNS),
                "Nothing open. Open an instrument and choose Calibrate.",
            )
        )
    if user.is_manager:
        waiting, postponed = (
            list(sessions().filter(state=state)[:SHOWN]) for state in (State.SUBMITTED, State.POSTPONED)
        )
        panels.append(("Waiting for review", table(waiting, SESSION_COLUMNS), "Nothing is waiting."))
        panels.append(("Postponed", table(postponed, SESSION_COLUMNS), "Nothing is postponed."))
    due = Instrument.objects.filter(due_on__lte=timezone.localdate() + timedelta(60)).order_by("due_on")
    for kind, found in (
        ("Standards", due.filter(customer=None)),
        ("Customers' instruments", due.exclude(customer=None)),
    ):
        panels.append(
            (f"{kind} overdue or due within 60 days", table(list(found[:SHOWN]), INSTRUMENT_COLUMNS), "None.")
        )
    steps = [] if Certificate.objects.exists() else _first_steps()
    return render(request, "dashboard/panels.html", {"title": "Dashboard", "panels": panels, "steps": steps})


@allow(STAFF)
def search(request: SignedIn) -> HttpResponse:
    text = request.GET.get("q", "").replace("\0", "").strip()
    instruments = list(
        Instrument.objects.filter(Q(serial__icontains=text) | Q(asset_number__icontains=text))[:SHOWN]
    )
    certificates = list(certificates_for(request.user).filter(number__icontains=text)[:SHOWN])
    if len(instruments) + len(certificates) == 1:
        return redirect(instruments[0] if instruments else certificates[0])
    panels = [
        (
            "Instruments and standards",
            table(instruments, INSTRUMENT_COLUMNS),
            "None has this serial or asset number.",
        ),
        ("Certificates", table(certificates, CERTIFICATE_COLUMNS), "None has this number."),
    ]
    return render(request, "dashboard/panels.html", {"title": f"Search: {text}", "panels": panels})
