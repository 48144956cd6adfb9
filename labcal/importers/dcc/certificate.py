"""Who issued a certificate, for what, and when."""

import re
from dataclasses import dataclass
from datetime import date

from labcal.importers.dcc.document import Element, clues, find, find_all, load, text, wording
from labcal.importers.dcc.results import Result, read_results
from labcal.importers.errors import FileError, quoted

_SERIAL = re.compile(
    r"serial|serien|s[ée]rie|seryjny|fabryczny|\bs/?n\b|заводск|заводськ|серийн|серійн", re.IGNORECASE
)


@dataclass(frozen=True)
class Dcc:
    number: str
    issuer: str
    item: str
    serial: str | None
    date: date | None  # the last day of the measurements
    results: list[Result]
    warnings: list[str]


def read_dcc(data: bytes) -> Dcc:
    """Real certificates often break the schema in small ways, so it is not enforced."""
    root = load(data)
    about = find(root, "administrativeData")
    number = text(about, "coreData/uniqueIdentifier")
    if not number:
        raise FileError("file", "The certificate has no number (uniqueIdentifier).")
    warnings: list[str] = []
    if not (version := root.get("schemaVersion", "")).startswith(("2.", "3.")):
        warnings.append(f"The schema version {quoted(version)} is not 2.x or 3.x: check the values.")
    items = list(find_all(about, "items/item"))
    if len(items) > 1:
        warnings.append(f"The certificate covers {len(items)} items; the results of all of them are listed.")
    serial = _serial([*find_all(about, "items"), *items[:1]], warnings)
    measured_on = _date(about, warnings)
    results = list(read_results(root, warnings))
    if not results:
        warnings.append("The certificate has no result with an uncertainty.")
    return Dcc(
        number=number,
        issuer=wording(find(about, "calibrationLaboratory/contact/name")),
        item=wording(find(about, "items/item/name", "items/name")),
        serial=serial,
        date=measured_on,
        results=results,
        warnings=list(dict.fromkeys(warnings)),
    )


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


def _date(about: Element | None, warnings: list[str]) -> date | None:
    written = text(about, "coreData/endPerformanceDate", "coreData/beginPerformanceDate")
    try:
        return date.fromisoformat(written[:10])
    except ValueError:
        warnings.append(f"The date of the measurements, {quoted(written)}, is not a date.")
        return None
