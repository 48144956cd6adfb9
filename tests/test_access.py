"""Every route against every role. A route that is missing here fails the test."""

from uuid import uuid4

import pytest
from django.test import Client
from django.urls import get_resolver, reverse

from labcal.accounts.tokens import create_token
from labcal.calibrations.models import Reading
from labcal.certificates.files import start_archive
from labcal.equipment.models import Characteristic, StandardCertificate, TransferStep
from labcal.jobs.models import Job
from labcal.methods.selectors import example_definition
from labcal.methods.services import add_scope_line, draft_procedure
from labcal.quality.services import open_nonconformity

# Technician, Manager, Administrator, Customer; "-" is anyone.
TABLE = {
    "-": """
        accounts:first_start accounts:forgotten accounts:set_password accounts:sign_in accounts:sign_out
        api:docs api:schema certificates:public operations:health
    """,
    "TMAC": """
        accounts:change_password accounts:new_token accounts:profile accounts:revoke_token accounts:two_step
        api:certificate api:certificates api:dcc api:pdf certificates:archive certificates:dcc
        certificates:detail certificates:list certificates:pdf dashboard:home jobs:file jobs:job
        jobs:try_again
    """,
    "TMA": """
        accounts:customer accounts:customers accounts:edit_customer accounts:new_customer api:budgets
        api:customer api:customers api:instrument api:instruments audit:history budgets:calculator
        certificates:label common:number dashboard:search equipment:instrument equipment:instruments
        equipment:scan equipment:standards quality:chain quality:impact
    """,
    "TM": """
        api:cancel api:points api:postpone api:readings api:refresh api:reject api:resume api:return
        api:session api:sessions api:submit bench:attachment bench:cancel bench:postpone bench:refresh
        bench:reject bench:resume bench:return bench:save_list bench:session bench:sessions bench:submit
        certificates:preview certificates:protocol equipment:add_characteristic equipment:edit_instrument
        equipment:new_instrument equipment:record_event equipment:remove_characteristic equipment:transfers
        methods:export methods:own methods:procedures methods:scope quality:checks
    """,
    "MA": """
        accounts:edit_user accounts:invite accounts:laboratory accounts:new_customer_user accounts:user
        accounts:users audit:trail jobs:jobs
    """,
    "T": """
        bench:add_points bench:as_left bench:climate bench:edit_point bench:exclude bench:new bench:point
        bench:preview_file bench:remove_point bench:save bench:sheet bench:start bench:sweep bench:upload
    """,
    "M": """
        accounts:authorise accounts:end_authorisation api:approve bench:accept bench:queue budgets:validation
        certificates:amend certificates:approve certificates:batch certificates:languages
        certificates:withdraw certificates:wording equipment:add_certificate equipment:attach_scan
        equipment:edit_transfer equipment:new_standard equipment:new_transfer equipment:withdraw_certificate
        methods:approve methods:define methods:edit methods:edit_line methods:from_example methods:import
        methods:new_line methods:revise onboarding:dcc onboarding:rows onboarding:spreadsheet
        onboarding:values quality:changed quality:letter quality:nonconformities quality:nonconformity
        quality:told
    """,
    "A": """
        accounts:new_user accounts:reset_codes certificates:settings
    """,
    "C": """
        portal:instrument portal:instruments
    """,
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
    archive = start_archive(actor=customer_user, certificates=[certificate.pk])
    Job.objects.update(file_name="certificates.zip")
    special = {
        "onboarding:rows": [uuid4()],
        "certificates:wording": ["pl"],
        **dict.fromkeys(("jobs:job", "jobs:file", "jobs:try_again"), (archive.pk,)),
        "quality:letter": [records["nonconformities"].pk, certificate.customer_id],
        "quality:told": [records["nonconformities"].pk, certificate.customer_id],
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
        "jobs:job",
        "jobs:file",
        "api:certificate",
        "api:pdf",
        "api:dcc",
    ):
        assert client.get(addresses[name], headers=token).status_code == 404
    assert client.get(addresses["api:certificates"], headers=token).json()["count"] == 0
    assert not client.get(addresses["portal:instruments"]).context["page"].rows
