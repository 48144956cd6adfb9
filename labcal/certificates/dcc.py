"""A snapshot as a PTB Digital Calibration Certificate 3.3.0."""

import re
from collections.abc import Iterator
from typing import Any

from lxml.builder import ElementMaker
from lxml.etree import tostring

from labcal.budgets.figures import RULES
from labcal.certificates.snapshots import Data
from labcal.common.spreadsheets import NOT_IN_XML
from labcal.common.templatetags.pages import point_name
from procedures.gum.decimals import decimal

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
D, SI = (ElementMaker(namespace=namespace, nsmap=NAMESPACES) for namespace in NAMESPACES.values())
PREFIXES = {
    "": "",
    "f": "femto",
    "p": "pico",
    "n": "nano",
    "µ": "micro",
    "m": "milli",
    "h": "hecto",
    "k": "kilo",
    "M": "mega",
    "G": "giga",
    "T": "tera",
}
BASES = {
    "Ω": "ohm",
    "F": "farad",
    "H": "henry",
    "V": "volt",
    "A": "ampere",
    "W": "watt",
    "Hz": "hertz",
    "S": "siemens",
    "s": "second",
    "K": "kelvin",
    "Pa": "pascal",
    "°C": "degreecelsius",
    "%": "percent",
    "%RH": "percent",
    "dB": "decibel",
}
UNITS = {
    p + b: (f"\\{prefix}" if prefix else "") + f"\\{base}"
    for p, prefix in PREFIXES.items()
    for b, base in BASES.items()
}
UNITS[""] = "\\one"
LIMITS = {
    "lower": ("Lower tolerance limit", "toleranceLimitLower"),
    "upper": ("Upper tolerance limit", "toleranceLimitUpper"),
    "accept_lower": ("Lower acceptance limit", "acceptanceLimitLower"),
    "accept_upper": ("Upper acceptance limit", "acceptanceLimitUpper"),
}
REMARKS = {
    "condition_on_receipt": "Condition on receipt",
    "adjustment": "Adjustment",
    "remarks": "Remarks",
    "amendment_reason": "Reason for the amendment",
}


def _clean(text: str) -> str:
    return NOT_IN_XML.sub(" ", text).strip() or "-"


def _text(tag: str, text: str) -> Any:
    return D(tag, D.content(_clean(text), lang="en"))


def _quantity(name: str, value: str, unit: str, *uncertainty: Any, kind: str = "") -> Any:
    real = SI.real(SI.value(value), SI.unit(_unit(unit)), *uncertainty)
    return D.quantity(_text("name", name), real, **({"refType": f"basic_{kind}"} if kind else {}))


def _unit(unit: str) -> str:
    """In D-SI. A unit that it lacks follows a bar, as D-SI asks."""
    above, _, below = unit.partition("/")
    if below and above in UNITS and below in UNITS:
        return f"{UNITS[above]}{UNITS[below]}\\tothe{{-1}}"
    return UNITS.get(unit, f"|{unit}")


def _contact(tag: str, party: Data) -> Any:
    return D(tag, _text("name", party["name"]), D.location(_text("further", party["address"])))


def _marks(item: Data) -> Any:
    serial = D.identification(
        D.issuer("manufacturer"),
        D.value(_clean(item["serial"])),
        _text("name", "Serial number"),
        refType="basic_serialNumber",
    )
    asset = D.identification(
        D.issuer("owner"), D.value(_clean(item["asset_number"])), _text("name", "Asset number")
    )
    return D.identifications(serial, *[asset] * bool(item["asset_number"]))


def _verdict(verdict: str) -> Any:
    return D.conformity(re.sub("-(.)", lambda found: found[1].upper(), verdict))


def _conformity(result: Data) -> Any:
    decision = result["conformity"]
    limits = [
        _quantity(name, f"{decimal(decision[key]):f}", result["unit"], kind=kind)
        for key, (name, kind) in LIMITS.items()
        if decision[key] is not None
    ]
    about = D.metaData(_verdict(decision["verdict"]), D.data(*limits), refType="basic_conformity")
    return D.measurementMetaData(about)


def _result(point: Data, label: str) -> Any:
    result = point["result"]
    expanded = SI.expandedMU(
        SI.valueExpandedMU(result["U_text"]),
        SI.coverageFactor(result["k_text"]),
        SI.coverageProbability(f"{result['coverage_probability']:.2f}"),
    )
    measured = _quantity(
        label, result["value_text"], result["unit"], SI.measurementUncertaintyUnivariate(expanded)
    )
    if "conformity" in result:
        measured.append(_conformity(result))
    at = [
        ("Nominal value", point["nominal"], point["unit"], "nominalValue"),
        ("Frequency", point["frequency"], "Hz", ""),
        ("Range", point["range"], point["unit"], ""),
        ("Test level", *point["test_level"].partition(" ")[::2], ""),
    ]
    return D.result(
        _text("name", point_name(point)),
        *[_text("description", "Outside the accredited scope.")] * (point["in_scope"] is False),
        D.data(
            *(_quantity(name, value, unit, kind=kind) for name, value, unit, kind in at if value), measured
        ),
    )


def _standard(standard: Data) -> Any:
    certificate = D.certificate(
        _text("referral", standard["issuer"]),
        D.referralID(_clean(standard["certificate_number"])),
        D.procedure("analogue"),
        D.value("analogue"),
    )
    return D.measuringEquipment(
        _text("name", standard["description"]),
        *[certificate] * bool(standard["certificate_number"]),
        _marks(standard),
    )


def _statements(record: Data) -> Iterator[Any]:
    def statement(name: str, text: str, *more: Any) -> Any:
        return D.statement(_text("name", name), _text("declaration", text), *more)

    if record["traceable"]:
        yield D.statement(D.traceable("true"), _text("declaration", "The results are traceable to the SI."))
    yield statement("Scope", "The results relate only to this item.")
    if record["verdict"]:
        rule = RULES.get(record["decision_rule"], "An item that fails a functional check fails.")
        yield statement("Decision rule", rule, _verdict(record["verdict"]))
    for point in record["points"]:
        if point["result"] is None:
            yield statement("Functional check", point["label"], _verdict(point["verdict"]))
    if record["due_on"]:
        yield statement("Due date", "As agreed with the customer.", D.date(record["due_on"]))
    yield from (statement("Departure", f"{one['message']} {one['reason']}") for one in record["departures"])
    yield from (statement(name, record[key]) for key, name in REMARKS.items() if record[key])


def _core(data: Data) -> Any:
    record = data["calibration"]
    core = D.coreData(
        D.countryCodeISO3166_1(data["laboratory"]["country"]),
        D.usedLangCodeISO639_1("en"),
        D.mandatoryLangCodeISO639_1("en"),
        D.uniqueIdentifier(data["number"]),
        D.receiptDate(record["received_on"]),
        D.beginPerformanceDate(record["measured_on"]),
        D.endPerformanceDate(record["measured_on"]),
        D.performanceLocation("other" if record["place"] else "laboratory"),
        D.issueDate(data["issued_on"]),
    )
    if amendment := data.get("amendment"):
        core.append(
            D.reportAmendedSubstituted(
                D.typeOfChange("substituted"), D.replacedUniqueIdentifier(amendment["replaces"])
            )
        )
    return core


def _listed(tag: str, elements: list[Any]) -> list[Any]:
    return [D(tag, *elements)] if elements else []


def write(data: Data) -> bytes:
    record, laboratory = data["calibration"], data["laboratory"]
    item, method = record["item"], record["method"]
    labels = {one["key"]: one["result_label"] for one in method["measurements"]}
    administrative = D.administrativeData(
        D.dccSoftware(D.software(_text("name", "labcal"), D.release(f"snapshot format {data['format']}"))),
        _core(data),
        D.items(
            D.item(
                _text("name", item["description"]),
                D.manufacturer(_text("name", item["maker"])),
                D.model(_clean(item["model"])),
                _marks(item),
            )
        ),
        D.calibrationLaboratory(_contact("contact", laboratory)),
        D.respPersons(D.respPerson(D.person(_text("name", data["approved_by"])), D.mainSigner("true"))),
        _contact("customer", record["customer"] or laboratory),
        D.statements(*_statements(record)),
    )
    conditions = [
        D.influenceCondition(_text("name", c["label"]), D.data(_quantity(c["label"], c["value"], c["unit"])))
        for c in record["conditions"]
    ]
    results = D.measurementResult(
        _text("name", method["title"]),
        D.usedMethods(
            D.usedMethod(
                _text("name", f"{method['title']}, version {method['version']}"),
                _text("description", method["summary"]),
            )
        ),
        *_listed("measuringEquipments", [_standard(one) for one in record["standards"]]),
        *_listed("influenceConditions", conditions),
        D.results(
            *(_result(point, labels[point["measurement"]]) for point in record["points"] if point["result"])
        ),
    )
    root = D.digitalCalibrationCertificate(
        administrative, D.measurementResults(results), schemaVersion="3.3.0"
    )
    return tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
