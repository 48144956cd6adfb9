"""Every route, and an address for each that leads to a real record."""

import pytest
from django.urls import get_resolver, reverse

from labcal.accounts.tokens import create_token
from labcal.audit.models import key_of
from labcal.calibrations.models import Reading
from labcal.calibrations.services.points import save_point_list
from labcal.calibrations.services.readings import attach_file
from labcal.calibrations.services.review import reject
from labcal.certificates import dcc, snapshots
from labcal.certificates.files import start_archive
from labcal.certificates.layouts import save_layout
from labcal.common.uploads import hold
from labcal.equipment.models import Characteristic, TransferStep
from labcal.equipment.services import attach_scan
from labcal.importers.data_sheets import rows_in_grid
from labcal.instrument_types.services import create_type
from labcal.jobs.models import Job
from labcal.methods.selectors import example_definition
from labcal.methods.services import add_scope_line, draft_procedure
from labcal.quality.services import open_nonconformity
from tests.support.orders import order_records


def routes(resolver, namespace=None):
    for entry in resolver.url_patterns:
        if hasattr(entry, "url_patterns"):
            yield from routes(entry, entry.namespace or namespace)
        else:
            yield f"{namespace}:{entry.name}", str(entry.pattern)


@pytest.fixture
def addresses(bench, certificate, technician, manager, customer_user, register):
    negative_outcome = reject(actor=technician, session=bench.capacitor(), reason="A terminal is broken")
    draft = bench.capacitor()
    point = draft.points.get()
    standard = register["C-REF-100N"]
    standard_certificate = standard.standard_certificates.last()
    attach_scan(actor=manager, certificate=standard_certificate, scan=("scan.pdf", b"%PDF"))
    changed = {standard_certificate.values.get().pk: "100.1"}
    nonconformity = open_nonconformity(
        actor=manager, relied_on=standard_certificate, new_values=changed, description="Dropped"
    )
    archive = start_archive(actor=customer_user, certificates=[certificate.pk])
    Job.objects.update(file_name="certificates.zip")
    create_token(actor=technician, name="Script")
    sheet = rows_in_grid([{"Function": "DCV", "Direction": "measure", "Range": "10 V", "Accuracy": "1 %"}])
    type_draft = create_type(
        actor=manager, maker="Sample Maker", model="Draft", tables={"specification": sheet}
    )
    # A route's record is that of the first start that its pattern has.
    records = {
        **order_records(technician, customer_user),
        "people/authorisations": technician.authorisations.first(),
        "people": customer_user,
        ("profile", "tokens"): technician.tokens.get(),
        "customers": certificate.customer,
        ("equipment/characteristics", "characteristics"): Characteristic.objects.last(),
        ("equipment/certificates", "standards/certificates"): standard_certificate,
        (
            "standards",
            *(f"equipment/<int:pk>/{part}" for part in ("cert", "impact", "checks", "dcc")),
        ): standard,
        "nonconformities": nonconformity,
        "your-instruments/protocols": negative_outcome,
        "your-instruments": certificate.instrument,
        ("equipment", "instruments"): draft.instrument,
        "transfers": TransferStep.objects.first(),
        "procedures": draft_procedure(actor=manager, definition=example_definition()),
        "scope": add_scope_line(actor=manager, quantity="VSWR", low="1", high="2", constant="0.01"),
        "point-lists": save_point_list(actor=technician, session=draft, name="Usual"),
        "calibrations/files": attach_file(
            actor=technician, session=draft, name="log.txt", content=b"1", note=""
        ),
        "calibrations/points": point,
        "calibrations/readings": Reading.objects.last(),
        "calibrations": draft,
        "certificates": certificate,
        "jobs": archive,
        "layouts": save_layout(actor=manager, customer=certificate.customer),
        "types/versions": type_draft,
        "types": type_draft.type,
    }
    special = {
        "onboarding:rows": [hold(manager, "customers.csv", b"Name,Contact\nSample C,Office\n").pk],
        "onboarding:values": [
            standard.pk,
            hold(manager, "dcc.xml", dcc.write(snapshots.load(certificate))).pk,
        ],
        "bench:preview_file": [point.pk, hold(technician, "log.txt", b"100.01\n100.02\n").pk],
        **dict.fromkeys(("types:edit_table", "types:import"), (type_draft.pk, "specification")),
        "types:export": [type_draft.pk, "specification", "csv"],
        **dict.fromkeys(("methods:ambient_limits", "api:ambient_limits"), ("direct-comparison",)),
        "certificates:results": [certificate.pk, "csv"],
        "accounts:set_password": ["x", "y"],
        "certificates:public": [certificate.public_token],
        "audit:history": [key_of(standard)],
        **dict.fromkeys(("certificates:wording", "api:wording"), ("pl",)),
        **dict.fromkeys(("quality:letter", "quality:told"), (nonconformity.pk, certificate.customer_id)),
    }

    def arguments(pattern):
        if "<" not in pattern:
            return []
        return [record.pk for start, record in records.items() if pattern.startswith(start)][:1]

    return {
        name: reverse(name, args=special.get(name) or arguments(pattern))
        for name, pattern in routes(get_resolver())
    }
