"""What an amendment changes of the things that a certificate prints."""

from collections.abc import Iterator, Mapping
from hashlib import sha256
from typing import NamedTuple

from labcal.budgets.figures import RULES
from labcal.calibrations.notation import figures_of, statement_of
from labcal.calibrations.record import PointRecord, Record
from labcal.certificates.coverage import probability_text
from labcal.certificates.layouts import Design
from labcal.certificates.models import OptionalColumn, Section
from labcal.certificates.results import scope_mark
from labcal.certificates.snapshot_data import Change, DraftData, LaboratoryData

# The record's plain texts, each with the phrase that a certificate prints before it.
TEXTS = {
    "kind": "Kind of certificate",
    "language": "Language",
    "customer_reference": "Customer's reference",
    "condition_on_receipt": "Condition on receipt",
    "place": "Place of the work",
    "received_on": "Received",
    "measured_on": "Measured",
    "due_on": "Due date agreed with the customer",
    "adjustment": "Adjustment",
    "remarks": "Remarks",
    "verdict": "Verdict",
}


class Subject(NamedTuple):
    """Something that a certificate prints."""

    what: str  # its English phrase
    which: str = ""  # the point or the standard, where there are several


Statements = Iterator[tuple[Subject, str]]


def _with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}".strip() if text else ""


def _of_point(point: PointRecord, notation: str) -> Iterator[tuple[str, str]]:
    """Phrases with their texts. Function, variant, nominal value and frequency are in the point's label."""
    result = point["result"]
    yield "Verdict", point["verdict"]
    if result is None:
        return
    yield "Result", statement_of(point, notation)
    yield "Range", _with_unit(point["range"], point["unit"])
    yield "State", "unaffected" if point["stage"] == "unaffected" else ""
    for shown in point["shown"]:
        yield shown["label"], _with_unit(shown["text"], shown["unit"])
    yield "Coverage probability", probability_text(result)
    yield "Accredited scope", scope_mark(point["in_scope"], result)
    if decision := result.get("conformity"):
        figures = figures_of(point, notation)
        yield "Tolerance", figures.limits
        if decision["rule"] != "simple":
            yield "Acceptance limits", figures.acceptance_limits
    for further in point.get("further_results", ()):
        yield further["label"], further["result"]["statement"] or ""  # a draft may lack it


def _joined(separator: str, *parts: str) -> str:
    return separator.join(part for part in parts if part)


def _of_front_page(record: Record) -> Statements:
    texts: Mapping[str, object] = record
    for name, phrase in TEXTS.items():
        yield Subject(phrase), str(texts[name])
    if customer := record["customer"]:
        yield Subject("Customer"), customer["name"]
        yield Subject("Address"), customer["address"]
        yield Subject("Contact"), customer["contact"]
    item = record["item"]
    yield Subject("Item"), item["description"]
    yield Subject("Maker"), item["maker"]
    yield Subject("Type"), item["model"]
    yield Subject("Serial number"), item["serial"]
    yield Subject("Asset number"), item["asset_number"]


def _of_the_work(record: Record) -> Statements:
    method = record["method"]
    yield Subject("Method"), f"{method['title']}, {method['version']}. {method['summary']}".strip()
    yield Subject("The chain starts from"), "; ".join(method["chain_starts"])
    for noted in (*record["conditions"], *method["settings"], *method["options"]):
        yield Subject(noted["label"]), _with_unit(noted["text"], noted["unit"])
    yield Subject("Decision rule"), RULES.get(record["decision_rule"], "")
    yield Subject("Verdict", "as found"), record["verdict_as_found"]
    specifications = dict.fromkeys(point["specification"] for point in record["points"] if point["verdict"])
    yield Subject("Specification"), _joined("; ", *specifications)
    departures = (
        f"{departure['message']} {departure['accepted_by']}: {departure['reason']}"
        for departure in record["departures"]
    )
    yield Subject("Departures"), " ".join(departures)
    yield Subject("Measured by"), ", ".join(record["measured_by"])
    yield Subject("Traceability"), "SI" if record["traceable"] else ""
    for standard in record["standards"]:
        identity = (standard["description"], standard["maker"], standard["model"])
        certificate = (standard["certificate_number"], standard["issuer"], standard["valid_until"])
        text = _joined(", ", *identity, *certificate, standard["found_later"])
        yield Subject("Standard", standard["serial"]), text
    for curve in record.get("curves", ()):
        text = f"{curve['formula']}; U ≤ {curve['U_text']} {curve['unit']}"
        yield Subject("Correction curve", curve["label"]), text


def _fingerprint(picture: str) -> str:
    return f"SHA-256 {sha256(picture.encode()).hexdigest()[:8]}…" if picture else ""


def _of_layout(design: Design, laboratory: LaboratoryData) -> Statements:
    columns = [str(OptionalColumn(name).label) for name in design.columns]
    sections = [str(Section(name).label) for name in design.sections]
    yield Subject("Layout"), "; ".join(columns + sections)
    yield Subject("Cover text"), design.cover_text
    yield Subject("Closing text"), design.closing_text
    yield Subject("Accreditation mark"), _fingerprint(design.mark)
    head = (laboratory["name"], laboratory["address"], laboratory["contact"], laboratory["accreditation"])
    yield Subject("Laboratory"), _joined(", ", *head)


def _texts_of(data: DraftData) -> dict[Subject, str]:
    record = data["calibration"]
    design = Design(**data["layout"])
    texts: dict[Subject, str] = {}
    for subject, text in (
        *_of_front_page(record),
        *_of_the_work(record),
        *_of_layout(design, data["laboratory"]),
    ):
        if subject in texts:  # a standard with two certificates
            text = f"{texts[subject]}; {text}"
        texts[subject] = text
    for point in record["points"]:
        which = point["label"]
        while Subject("Verdict", which) in texts:  # the same point was measured again
            which += "′"
        for phrase, text in _of_point(point, design.notation):
            texts[Subject(phrase, which)] = text
    return texts


def _applied_value_columns(record: Record) -> set[str]:
    """Their headings. Certificates of earlier releases lack these columns."""
    return {
        shown["label"] for point in record["points"] for shown in point["shown"] if shown["name"] == "applied"
    }


def _goes_to_another_customer(old: Record, new: Record) -> bool:
    if old["customer"] is None:
        return False
    return new["customer"] is None or new["customer"]["id"] != old["customer"]["id"]


def _change(subject: Subject, before: str, now: str) -> Change:
    return {"what": subject.what, "which": subject.which, "before": before, "now": now}


def changes_between(old: DraftData, new: DraftData) -> list[Change]:
    before = _texts_of(old)
    now = _texts_of(new)
    if _goes_to_another_customer(old["calibration"], new["calibration"]):
        # They are told what their certificate says, and not what the first customer's did.
        return [
            _change(subject, "", text)
            for subject, text in now.items()
            if text and text != before.get(subject)
        ]
    # A column that the old certificate did not have is one change, and not one for each point.
    new_columns = _applied_value_columns(new["calibration"]) - _applied_value_columns(old["calibration"])
    changes = [
        _change(subject, before.get(subject, ""), now.get(subject, ""))
        for subject in before | now
        if before.get(subject, "") != now.get(subject, "") and subject.what not in new_columns
    ]
    if new_columns:
        changes.append(_change(Subject("Further columns"), "", "; ".join(sorted(new_columns))))
    return changes
