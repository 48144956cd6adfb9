"""What an amendment changes of the things that a certificate prints."""

from collections.abc import Iterator, Mapping
from hashlib import sha256

from labcal.budgets.figures import RULES
from labcal.calibrations.notation import figures_of, statement_of
from labcal.calibrations.record import PointRecord, Record
from labcal.certificates.coverage import probability_text
from labcal.certificates.layouts import Design
from labcal.certificates.models import OptionalColumn, Section
from labcal.certificates.results import scope_mark

Key = tuple[str, str]  # a phrase of the certificate, and which one of its kind it is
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
PARTS = {
    "customer": {"name": "Customer", "address": "Address", "contact": "Contact"},
    "item": {
        "description": "Item",
        "maker": "Maker",
        "model": "Type",
        "serial": "Serial number",
        "asset_number": "Asset number",
    },
}
LABORATORY = ("name", "address", "contact", "accreditation")


def _with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}".strip() if text else ""


def _of_point(point: PointRecord, notation: str) -> Iterator[tuple[str, str]]:
    """Its label says its function, variant, nominal value, frequency and state."""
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
        yield further["label"], further["result"]["statement"]


def _of_whole(record: Record) -> Iterator[tuple[Key, str]]:
    texts: Mapping[str, object] = record
    yield from (((label, ""), str(texts[name])) for name, label in TEXTS.items())
    for part, labels in PARTS.items():
        stated = texts[part]
        yield from (((label, ""), stated[name]) for name, label in labels.items() if isinstance(stated, dict))
    method = record["method"]
    yield ("Method", ""), f"{method['title']}, {method['version']}. {method['summary']}".strip()
    yield ("The chain starts from", ""), "; ".join(method["chain_starts"])
    for noted in (*record["conditions"], *method["settings"], *method["options"]):
        yield (noted["label"], ""), _with_unit(noted["text"], noted["unit"])
    yield ("Decision rule", ""), RULES.get(record["decision_rule"], "")
    yield ("Verdict", "as found"), record["verdict_as_found"]
    decided = (point["specification"] for point in record["points"] if point["verdict"])
    yield ("Specification", ""), "; ".join(dict.fromkeys(filter(None, decided)))
    departures = (
        f"{entry['message']} {entry['accepted_by']}: {entry['reason']}" for entry in record["departures"]
    )
    yield ("Departures", ""), " ".join(departures)
    yield ("Measured by", ""), ", ".join(record["measured_by"])
    yield ("Traceability", ""), "SI" if record["traceable"] else ""
    for standard in record["standards"]:
        parts = (
            standard["description"],
            standard["maker"],
            standard["model"],
            standard["certificate_number"],
        )
        more = (standard["issuer"], standard["valid_until"], standard["found_later"])
        yield ("Standard", standard["serial"]), ", ".join(filter(None, (*parts, *more)))
    for curve in record.get("curves", ()):
        yield (
            ("Correction curve", curve["label"]),
            f"{curve['formula']}; U ≤ {curve['U_text']} {curve['unit']}",
        )


def _fingerprint(picture: str) -> str:
    return picture and f"SHA-256 {sha256(picture.encode()).hexdigest()[:8]}…"


def _of_layout(design: Design, laboratory: Mapping[str, str]) -> Iterator[tuple[Key, str]]:
    chosen = [OptionalColumn(name).label for name in design.columns] + [
        Section(name).label for name in design.sections
    ]
    yield ("Layout", ""), "; ".join(map(str, chosen))
    yield ("Cover text", ""), design.cover_text
    yield ("Closing text", ""), design.closing_text
    yield ("Accreditation mark", ""), _fingerprint(design.mark)
    yield ("Laboratory", ""), ", ".join(filter(None, (laboratory.get(name) for name in LABORATORY)))


def _printed(record: Record, laboratory: Mapping[str, str], design: Design) -> dict[Key, str]:
    printed: dict[Key, str] = {}
    for key, text in (*_of_whole(record), *_of_layout(design, laboratory)):
        printed[key] = (
            f"{printed[key]}; {text}" if key in printed else text
        )  # a standard with two certificates
    for point in record["points"]:
        which = point["label"]
        while ("Verdict", which) in printed:  # the same point was measured again
            which += "′"
        printed.update({(phrase, which): text for phrase, text in _of_point(point, design.notation)})
    return printed


def _columns(record: Record) -> set[str]:
    """Those of the applied value, which certificates had not always."""
    return {
        shown["label"] for point in record["points"] for shown in point["shown"] if shown["name"] == "applied"
    }


def changes_between(
    old: Record,
    new: Record,
    laboratories: tuple[Mapping[str, str], Mapping[str, str]] = ({}, {}),
    designs: tuple[Design, Design] = (Design(), Design()),
) -> list[dict[str, str]]:
    """`laboratories` are the two certificates' heads, and `designs` their layouts."""
    before = _printed(old, laboratories[0], designs[0])
    now = _printed(new, laboratories[1], designs[1])
    if old["customer"] and old["customer"]["id"] != (new["customer"] and new["customer"]["id"]):
        # Another customer reads this. They are told what their certificate says, and not what the first one's did.
        changed = [key for key in now if before.get(key, "") != now[key] and now[key]]
        return [{"what": key[0], "which": key[1], "before": "", "now": now[key]} for key in changed]
    # A column that the old certificate did not have is one change, and not one for each point.
    columns = _columns(new) - _columns(old)
    changes = [
        {"what": key[0], "which": key[1], "before": before.get(key, ""), "now": now.get(key, "")}
        for key in {**before, **now}
        if before.get(key, "") != now.get(key, "") and key[0] not in columns
    ]
    if columns:
        changes.append(
            {"what": "Further columns", "which": "", "before": "", "now": "; ".join(sorted(columns))}
        )
    return changes
