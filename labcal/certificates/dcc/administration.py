"""Who issued the certificate, for whom and for what, and the statements that go with it."""

from collections.abc import Iterable, Iterator

from labcal.budgets.figures import RULES
from labcal.calibrations.record import Record
from labcal.certificates.dcc.elements import (
    NOTHING,
    Markup,
    conformity,
    declaration,
    element,
    identification,
    identity,
    listed,
    plain,
    software,
    text,
)
from labcal.certificates.snapshot_data import Change, SnapshotData
from labcal.importers.dcc import vocabulary
from procedures.gum import units

NAMESPACES = (
    (
        "basic",
        "The DKD's refTypes for all fields",
        "https://digilab.ptb.de/dkd/refType/vocab/index.php?tema=2",
    ),
    ("labcal", "labcal's refTypes, which its manual defines", "urn:labcal:refTypes"),
)
SIMULATED = "The readings came from simulated instruments. This is not the calibration of a real item."


def _statement(name: str, words: str, *more: Markup, ref_type: str = "") -> Markup:
    return declaration("statement", name, words, *more, ref_type=ref_type)


def _party(tag: str, name: str, address: str, contact: str) -> Markup:
    lines = [text("further", address)]
    if contact:
        lines.append(text("further", f"Contact: {contact}"))
    return element(tag, text("name", name), element("location", *lines))


def _core(data: SnapshotData) -> Markup:
    record = data["calibration"]
    references = []
    if reference := record.get("customer_reference"):
        references.append(identification("customer", "Customer's reference", reference, "basic_orderNo"))
    replacement = NOTHING
    if amendment := data.get("amendment"):
        replaced = plain("replacedUniqueIdentifier", amendment["replaces"])
        replacement = element("reportAmendedSubstituted", plain("typeOfChange", "substituted"), replaced)
    return element(
        "coreData",
        plain("countryCodeISO3166_1", data["laboratory"]["country"]),
        plain("usedLangCodeISO639_1", "en"),
        plain("mandatoryLangCodeISO639_1", "en"),
        plain("uniqueIdentifier", data["number"]),
        listed("identifications", references),
        plain("receiptDate", record["received_on"]),
        plain("beginPerformanceDate", record["measured_on"]),
        plain("endPerformanceDate", record["measured_on"]),
        plain("performanceLocation", "other" if record["place"] else "laboratory"),
        plain("issueDate", data["issued_on"]),
        replacement,
    )


def _people(data: SnapshotData) -> Iterator[Markup]:
    approver = element("person", text("name", data["approved_by"]))
    yield element("respPerson", approver, plain("role", "Approved by"), plain("mainSigner", "true"))
    for name in data["calibration"]["measured_by"]:
        yield element("respPerson", element("person", text("name", name)), plain("role", "Measured by"))


def _traceability(record: Record) -> Markup:
    if record["traceable"]:
        words = "Through the standards used, the results are traceable to the SI."
    else:
        words = "No traceability to the SI is stated for these results."
    return element(
        "statement",
        text("name", "Traceability"),
        plain("traceable", "true" if record["traceable"] else "false"),
        text("declaration", words),
        ref_type=vocabulary.TRACEABLE,
    )


def _verdicts(record: Record) -> Iterator[Markup]:
    if not record["verdict"]:
        return
    rule = RULES.get(record["decision_rule"], "An item that fails a functional check fails.")
    yield _statement("Decision rule", rule, conformity(record["verdict"]), ref_type=vocabulary.CONFORMITY)
    if as_found := record["verdict_as_found"]:
        yield _statement("Verdict as found", rule, conformity(as_found), ref_type="labcal_conformityAsFound")
    judged = (point for point in record["points"] if point["verdict"] and point["specification"])
    for specification in dict.fromkeys(point["specification"] for point in judged):
        yield _statement("Specification", specification)


def _remarks(record: Record) -> Iterator[Markup]:
    for departure in record["departures"]:
        accepted = f"Accepted by {departure['accepted_by']}: {departure['reason']}"
        yield _statement("Departure", f"{departure['message']} {accepted}")
    remarks = (
        ("Condition on receipt", record["condition_on_receipt"], ""),
        ("Place of the work", record["place"], ""),
        ("Adjustment", record["adjustment"], vocabulary.ADJUSTMENT),
        ("Remarks", record["remarks"], ""),
        ("Reason for the amendment", record["amendment_reason"], "basic_revision"),
    )
    for name, words, ref_type in remarks:
        if words:
            yield _statement(name, words, ref_type=ref_type)


def _change(change: Change) -> Markup:
    subject = f"{change['what']} {change['which']}".strip()
    words = change["now"]  # all that the first snapshot format kept
    if subject:
        words = f"{subject}: was {change['before'] or 'not stated'}, is now {change['now'] or 'not stated'}"
    return _statement("Change", words, ref_type="basic_revision")


def _definition(symbol: str) -> str:
    if not units.compatible(symbol, symbol):
        return f"{symbol} is a unit of the laboratory's own procedure."
    unit = units.parse_unit(symbol)
    if unit.decibel:
        return f"{symbol} is a level in decibels, above the reference that its symbol names."
    offset = f" + {float(unit.offset):.12g}" if unit.offset else ""
    return f"x {symbol} is (x · {float(unit.factor):.12g}{offset}) {units.describe(unit.dimension)}".strip()


def _statements(data: SnapshotData, outside_si: Iterable[str]) -> Iterator[Markup]:
    record = data["calibration"]
    if record.get("simulated"):
        yield _statement("Simulated readings", SIMULATED, ref_type=vocabulary.SIMULATED)
    yield _traceability(record)
    yield _statement(
        "Scope", "The results relate only to this item. Reproduce this certificate only in full."
    )
    if data["laboratory"]["accreditation"] and any(point["in_scope"] for point in record["points"]):
        yield _statement("Accreditation", data["laboratory"]["accreditation"])
    yield from _verdicts(record)
    if record["due_on"]:
        agreed = "As agreed with the customer."
        yield _statement(
            "Due date", agreed, plain("date", record["due_on"]), ref_type=vocabulary.RECALIBRATION
        )
    yield from _remarks(record)
    if amendment := data.get("amendment"):
        yield from map(_change, amendment["changes"])
    for unit in outside_si:
        definition = _definition(unit.removeprefix("|"))
        yield element("statement", plain("nonSIDefinition", definition), plain("nonSIUnit", unit))


def administrative_data(data: SnapshotData, outside_si: Iterable[str]) -> Markup:
    """`outside_si` are the units of the results that D-SI lacks."""
    record = data["calibration"]
    laboratory = data["laboratory"]
    customer = record["customer"] or laboratory
    definitions = (
        element("refTypeDefinition", text("name", name), plain("namespace", namespace), plain("link", link))
        for namespace, name, link in NAMESPACES
    )
    item = element("item", text("name", record["item"]["description"]), *identity(record["item"]))
    contact = _party("contact", laboratory["name"], laboratory["address"], laboratory["contact"])
    return element(
        "administrativeData",
        element("dccSoftware", software()),
        listed("refTypeDefinitions", definitions),
        _core(data),
        element("items", item),
        element("calibrationLaboratory", contact),
        listed("respPersons", _people(data)),
        _party("customer", customer["name"], customer["address"], customer["contact"]),
        listed("statements", _statements(data, outside_si)),
    )
