"""A snapshot as a PTB Digital Calibration Certificate 3.3.0."""

import re
from typing import Any

from lxml.builder import ElementMaker
from lxml.etree import tostring

from labcal.certificates.snapshots import Data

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
UNITS.update({"": "\\one", "µV/V": "\\micro\\volt\\volt\\tothe{-1}"})


def _clean(text: str) -> str:
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text).strip() or "-"


def _text(tag: str, text: str) -> Any:
    return D(tag, D.content(_clean(text), lang="en"))


def _quantity(name: str, value: str, unit: str, *uncertainty: Any) -> Any:
    return D.quantity(
        _text("name", name), SI.real(SI.value(value), SI.unit(UNITS.get(unit, f"|{unit}")), *uncertainty)
    )


def _contact(tag: str, party: Data) -> Any:
    return D(tag, _text("name", party["name"]), D.location(_text("further", party["address"])))


def _result(point: Data, label: str) -> Any:
    result = point["result"]
    expanded = SI.expandedMU(
        SI.valueExpandedMU(result["U_text"]),
        SI.coverageFactor(result["k_text"]),
        SI.coverageProbability(f"{result['coverage_probability']:.2f}"),
    )
    at = [("Nominal value", point["nominal"], point["unit"]), ("Frequency", point["frequency"], "Hz")]
    notes = ["Outside the accredited scope."] * (point["in_scope"] is False)
    notes += [f"Verdict: {result['conformity']['verdict']}."] if "conformity" in result else []
    return D.result(
        _text("name", f"{point['quantity']}, {point['label']}"),
        *([_text("description", " ".join(notes))] if notes else []),
        D.data(
            *(_quantity(*one) for one in at if one[1]),
            _quantity(
                label, result["value_text"], result["unit"], SI.measurementUncertaintyUnivariate(expanded)
            ),
        ),
    )


def write(data: Data) -> bytes:
    record, laboratory = data["calibration"], data["laboratory"]
    item, method = record["item"], record["method"]
    labels = {one["key"]: one["result_label"] for one in method["measurements"]}
    serial = D.identification(
        D.issuer("manufacturer"),
        D.value(_clean(item["serial"])),
        _text("name", "Serial number"),
        refType="basic_serialNumber",
    )
    administrative = D.administrativeData(
        D.dccSoftware(D.software(_text("name", "labcal"), D.release(f"snapshot format {data['format']}"))),
        D.coreData(
            D.countryCodeISO3166_1(laboratory["country"]),
            D.usedLangCodeISO639_1("en"),
            D.mandatoryLangCodeISO639_1("en"),
            D.uniqueIdentifier(data["number"]),
            D.receiptDate(record["received_on"]),
            D.beginPerformanceDate(record["measured_on"]),
            D.endPerformanceDate(record["measured_on"]),
            D.performanceLocation("other" if record["place"] else "laboratory"),
            D.issueDate(data["issued_on"]),
        ),
        D.items(
            D.item(
                _text("name", item["description"]),
                D.manufacturer(_text("name", item["maker"])),
                D.model(_clean(item["model"])),
                D.identifications(serial),
            )
        ),
        D.calibrationLaboratory(_contact("contact", laboratory)),
        D.respPersons(D.respPerson(D.person(_text("name", data["approved_by"])), D.mainSigner("true"))),
        _contact("customer", record["customer"] or laboratory),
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
        *([D.influenceConditions(*conditions)] if conditions else []),
        D.results(*(_result(point, labels[point["measurement"]]) for point in record["points"])),
    )
    root = D.digitalCalibrationCertificate(
        administrative, D.measurementResults(results), schemaVersion="3.3.0"
    )
    return tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
