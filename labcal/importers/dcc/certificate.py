"""Who issued a certificate, for what, and when."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TypeAlias

from labcal.importers.dcc import phrases, vocabulary
from labcal.importers.dcc.columns import Quantity, Role, column_of, quantity_at
from labcal.importers.dcc.document import (
    SIGNATURE,
    Element,
    certificates_in,
    clues,
    find,
    find_all,
    load,
    parse,
    ref_types,
    text,
    wording,
)
from labcal.importers.dcc.records import Result
from labcal.importers.dcc.results import read_results
from labcal.importers.dcc.signatures import Signature, check_signatures
from labcal.parsing.errors import FileError, quoted

Day: TypeAlias = date  # for Dcc, whose field `date` hides the class
_SERIAL = re.compile(
    r"serial|serien|s[ée]rie|seryjny|fabryczny|\bs/?n\b|заводск|заводськ|серийн|серійн", re.IGNORECASE
)


@dataclass(frozen=True)
class Dcc:
    number: str
    issuer: str
    item: str
    serial: str | None
    date: Day | None  # the last day of the measurements
    results: list[Result]
    warnings: list[str]
    serials: list[str] = field(default_factory=list)  # of all its items
    nominal: Quantity | None = None  # of its item
    due_on: Day | None = None
    replaces: str = ""  # the number of another certificate
    traceable: bool = True  # unless it says otherwise
    failed: bool = False
    simulated: bool = False
    signatures: list[Signature] = field(default_factory=list)


def read_dcc(data: bytes) -> Dcc:
    """Real certificates often break the schema in small ways, so it is not enforced."""
    root = load(data)
    head = find(root, "administrativeData")
    number = text(head, "coreData/uniqueIdentifier")
    if not number:
        raise FileError("file", "The certificate has no number (uniqueIdentifier).")
    items = list(find_all(head, "items/item"))
    warnings = list(_doubts_about_the_file(root, len(items)))
    serial = _serial([*find_all(head, "items"), *items[:1]], warnings)
    serials_of_a_set = _serials_of_a_set(items)
    measured_on = _date(head, warnings)
    results = list(read_results(root, warnings, dict(serials_of_a_set)))
    if not results:
        warnings.append("The certificate has no result with an uncertainty.")
    signatures = []
    if next(root.getroottree().iter(SIGNATURE), None) is not None:
        signatures = check_signatures(parse(data, keep_instructions=True), root)
    serials = [serial, *(item_serial for _, item_serial in serials_of_a_set)]
    dcc = Dcc(
        number=number,
        issuer=wording(find(head, "calibrationLaboratory/contact/name")),
        item=wording(find(head, "items/item/name", "items/name")),
        serial=serial,
        date=measured_on,
        results=results,
        warnings=[*map(str, signatures), *dict.fromkeys(warnings)],
        serials=list(dict.fromkeys(filter(None, serials))),
        nominal=_nominal(items[0]) if len(items) == 1 else None,
        replaces=text(head, "coreData/reportAmendedSubstituted/replacedUniqueIdentifier"),
        signatures=signatures,
    )
    return _with_statements(dcc, root)


def _doubts_about_the_file(root: Element, item_count: int) -> Iterator[str]:
    version = root.get("schemaVersion", "")
    if not version.startswith(("2.", "3.")):
        yield f"The schema version {quoted(version)} is not 2.x or 3.x: check the values."
    certificates = certificates_in(root.getroottree().getroot())
    if len(certificates) > 1:
        yield f"The file holds {len(certificates)} certificates, and only the first is read."
    if item_count > 1:
        yield f"The certificate covers {item_count} items; the results of all of them are listed."


def _serials_of_a_set(items: list[Element]) -> list[tuple[str, str]]:
    """Each item's id and serial number, if the certificate covers several."""
    if len(items) < 2:
        return []
    serials = [(item.get("id", ""), _serial([item], [])) for item in items]
    return [(item_id, serial) for item_id, serial in serials if serial]


def _verdicts_of_the_points(root: Element) -> list[str]:
    return [
        verdict
        for section in find_all(root, "measurementResults")
        for stated in section.iter("{*}conformity", "{*}conformityXMLList")
        for verdict in text(stated).split()
    ]


def _due_date(statements: list[Element], warnings: list[str]) -> date | None:
    dates = [text(statement, "date") for statement in statements]
    written = next(filter(None, dates), "")
    if not written:
        return None
    try:
        return date.fromisoformat(written[:10])
    except ValueError:
        warnings.append(f"The due date, {quoted(written)}, is not a date.")
        return None


def _with_statements(dcc: Dcc, root: Element) -> Dcc:
    statements = list(find_all(root, "administrativeData/statements/statement"))

    def typed(ref_type: str) -> list[Element]:
        return [statement for statement in statements if ref_type in ref_types(statement)]

    warnings = list(dcc.warnings)
    due_on = _due_date(typed(vocabulary.RECALIBRATION), warnings)
    traceable = not any(text(statement, "traceable") in ("false", "0") for statement in statements)
    if not traceable:
        warnings.append("The certificate states no traceability to the SI.")
    verdicts = [text(statement, "conformity") for statement in typed(vocabulary.CONFORMITY)]
    # After an adjustment, a point that failed may be one from before it.
    if not any(verdicts) and not any(result.stage for result in dcc.results):
        verdicts = _verdicts_of_the_points(root)
    failed = not {"fail", "conditionalFail", "noPass"}.isdisjoint(verdicts)
    if failed:
        warnings.append("The certificate says that the item failed.")
    simulated = bool(typed(vocabulary.SIMULATED))
    if simulated:
        warnings.append("The certificate's readings came from simulated instruments.")
    return replace(
        dcc, warnings=warnings, due_on=due_on, traceable=traceable, failed=failed, simulated=simulated
    )


def _nominal(item: Element) -> Quantity | None:
    stated = []
    for quantity in find_all(item, "itemQuantities/itemQuantity"):
        if phrases.NOMINAL.search(clues(quantity)):
            column = column_of(quantity, [])
            if column.role is Role.NOMINAL and column.fits(1):
                stated.append(quantity_at(column.forms[0], 0))
    return stated[0] if len(stated) == 1 else None


def _serial(holders: list[Element], warnings: list[str]) -> str | None:
    marks = [mark for holder in holders for mark in find_all(holder, "identifications/identification")]
    by_maker = [mark for mark in marks if text(mark, "issuer") == "manufacturer"]
    if named := [mark for mark in by_maker + marks if _SERIAL.search(clues(mark))]:
        return text(named[0], "value")
    if len(by_maker) == 1:
        warnings.append("No mark is called a serial number; the manufacturer's identification is given.")
        return text(by_maker[0], "value")
    warnings.append("The certificate gives no serial number.")
    return None


def _date(head: Element | None, warnings: list[str]) -> date | None:
    written = text(head, "coreData/endPerformanceDate", "coreData/beginPerformanceDate")
    try:
        return date.fromisoformat(written[:10])
    except ValueError:
        warnings.append(f"The date of the measurements, {quoted(written)}, is not a date.")
        return None
