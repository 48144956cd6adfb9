"""Every route against every role. A route that is missing here fails the test."""

from uuid import uuid4

import pytest
from django.test import Client
from django.urls import get_resolver, reverse

from labcal.accounts.tokens import create_token
from labcal.calibrations.models import Reading
from labcal.equipment.models import Characteristic, StandardCertificate, TransferStep
from labcal.methods.selectors import example_definition
from labcal.methods.services import add_scope_line, draft_procedure
from labcal.quality.services import open_nonconformity

# Technician, Manager, Administrator, Customer; "-" is anyone.
TABLE = {
    "-": """accounts:sign_in accounts:sign_out accounts:first_start accounts:forgotten accounts:set_password
        certificates:public operations:health api:schema api:docs""",
    "TMAC": """dashboard:home accounts:profile accounts:change_password accounts:two_step accounts:new_token
        accounts:revoke_token certificates:list certificates:detail certificates:pdf certificates:dcc
        api:certificates api:certificate api:pdf api:dcc certificates:archive""",
    "TMA": """common:number audit:history dashboard:search accounts:customers accounts:customer accounts:new_customer
        accounts:edit_customer equipment:instruments equipment:standards equipment:instrument equipment:scan
        certificates:label quality:impact api:customers api:customer api:instruments api:instrument api:budgets
        budgets:calculator quality:chain""",
    "TM": """equipment:new_instrument equipment:edit_instrument equipment:add_characteristic equipment:record_event
        equipment:remove_characteristic equipment:transfers methods:procedures methods:scope bench:sessions
        bench:session bench:save_list bench:attachment bench:submit bench:resume bench:refresh bench:return
        bench:postpone bench:cancel bench:reject certificates:preview certificates:protocol
        quality:checks methods:own methods:export api:sessions api:session api:points api:readings
        api:submit api:resume api:refresh api:return api:postpone api:cancel api:reject""",
    "MA": """audit:trail accounts:users accounts:user accounts:edit_user accounts:invite accounts:new_customer_user
        accounts:laboratory operations:jobs""",
    "T": """bench:new bench:add_points bench:point bench:save bench:edit_point bench:remove_point bench:as_left
        bench:exclude bench:climate bench:sweep bench:upload bench:preview_file""",
    "M": """accounts:authorise accounts:end_authorisation equipment:new_standard equipment:add_certificate
        equipment:withdraw_certificate equipment:new_transfer equipment:edit_transfer methods:new_line
        methods:edit_line bench:queue bench:accept certificates:approve certificates:amend certificates:withdraw
        budgets:validation methods:define methods:from_example methods:import methods:edit
        methods:approve methods:revise quality:changed quality:nonconformities quality:nonconformity
        api:approve onboarding:spreadsheet onboarding:rows onboarding:dcc onboarding:values""",
    "A": "accounts:new_user accounts:reset_codes certificates:settings",
    "C": "portal:instruments portal:instrument",
}
ALLOWED = {name: roles for roles, names in TABLE.items() for name in names.split()}


def routes(resolver, namespace=None):
    for entry in resolver.url_patterns:
        if hasattr(entry, "url_patterns"):
            yield from routes(entry, entry.namespace or namespace)
        else:
            yield f"{namespace}:{entry.name}", str(entry.pattern)


def test_every_route_is_in_the_table():
    assert set(dict(routes(get_resolver()))) == set(ALLOWED)


@pytest.fixture
def addresses(bench, certificate, manager, customer_user, register):
    draft = bench.capacitor()
    records = {
        "people/authorisations": manager.authorisations.first(),
        "people": customer_user,
        "profile": manager,
        "customers": certificate.customer,
        "equipment/characteristics": Characteristic.objects.last(),
        "equipment/certificates": StandardCertificate.objects.first(),
        "equipment/<int:pk>/certificates": register["C-REF-100N"],
        "equipment/<int:pk>/impact": register["C-REF-100N"],
        "equipment/<int:pk>/checks": register["C-REF-100N"],
        "nonconformities": open_nonconformity(
            actor=manager, relied_on=StandardCertificate.objects.first(), new_values={}, description="Test"
        ),
        "equipment/<int:pk>/dcc": register["C-REF-100N"],
        "your-instruments": certificate.instrument,
        "equipment": draft.instrument,
        "instruments": draft.instrument,
        "transfers": TransferStep.objects.first(),
        "procedures": draft_procedure(actor=manager, definition=example_definition()),
        "scope": add_scope_line(actor=manager, quantity="VSWR", low="1", high="2", constant="0.01"),
        "calibrations/points": draft.points.get(),
        "calibrations/readings": Reading.objects.last(),
        "calibrations": draft,
        "certificates": certificate,
    }
    special = {
        "onboarding:rows": [uuid4()],
        "onboarding:values": [register["C-REF-100N"].pk, uuid4()],
        "bench:preview_file": [draft.points.get().pk, uuid4()],
        "accounts:set_password": ["x", "y"],
        "certificates:public": [certificate.public_token],
        "audit:history": ["equipment.instrument:1"],
    }
    return {
        name: reverse(
            name,
            args=special.get(name)
            or [
                record.pk for start, record in records.items() if "<" in pattern and pattern.startswith(start)
            ][:1],
        )
        for name, pattern in routes(get_resolver())
    }


def test_each_role_reaches_its_routes_and_no_others(
    addresses, signed_in, technician, manager, administrator, customer_user
):
    wrong = []
    for letter, user in {
        "T": technician,
        "M": manager,
        "A": administrator,
        "C": customer_user,
        "-": None,
    }.items():
        client = signed_in(user) if user else Client()
        token = {"Authorization": f"Token {create_token(actor=user, name='test')}"} if user else {}
        for name, address in addresses.items():
            response = client.get(address, headers=token if name.startswith("api:") else {})
            denied = response.status_code in (401, 403) or "/sign-in/?next=" in response.get("Location", "")
            if denied == (ALLOWED[name] == "-" or letter in ALLOWED[name]):
                wrong.append((letter, name, response.status_code))
    assert not wrong


def test_another_customers_certificate_is_not_found(addresses, signed_in, outsider):
    client, token = (
        signed_in(outsider),
        {"Authorization": f"Token {create_token(actor=outsider, name='test')}"},
    )
    for name in (
        "certificates:detail",
        "certificates:pdf",
        "certificates:dcc",
        "portal:instrument",
        "api:certificate",
        "api:pdf",
        "api:dcc",
    ):
        assert client.get(addresses[name], headers=token).status_code == 404
    assert client.get(addresses["api:certificates"], headers=token).json()["count"] == 0
    assert not client.get(addresses["portal:instruments"]).context["page"].rows
