"""Which field of the register a spreadsheet's column holds."""

import re

from procedures.catalog.figures import CHARACTERISTICS

# By field: its label, and the other headings that are taken for it.
Headings = dict[str, tuple[str, ...]]
ITEM: Headings = {
    "description": (
        "Description",
        "instrument",
        "item",
        "name",
        "bezeichnung",
        "nazwa",
        "назва",
        "наименование",
    ),
    "maker": ("Maker", "manufacturer", "make", "hersteller", "producent", "виробник", "изготовитель"),
    "model": ("Model", "type", "typ", "тип"),
    "serial": (
        "Serial number",
        "serial",
        "serial no",
        "s n",
        "sn",
        "seriennummer",
        "numer seryjny",
        "nr fabryczny",
        "заводський номер",
        "заводской номер",
    ),
    "asset_number": ("Asset number", "asset", "asset no", "asset id", "inventory number", "inventarnummer"),
    "location": ("Location", "standort"),
    "interval_months": ("Interval in months", "interval", "interval months"),
}
CERTIFICATE: Headings = {
    "number": ("Certificate", "certificate number", "certificate no"),
    "issuer": ("Issuer", "calibrated by"),
    "calibrated_on": ("Calibrated on", "calibration date", "last calibration"),
    "valid_until": ("Valid until", "due", "due date"),
}
STATEMENTS: Headings = {
    "certificate_temperature": ("Temperature of the calibration", "calibration temperature"),
    "meets_specification": ("Meets specification", "meets its specification", "within specification"),
}
VALUE: Headings = {
    "unit": ("Unit",),
    "nominal": ("Nominal value", "nominal"),
    "frequency": ("Frequency",),
    "frequency_to": ("Up to frequency", "to frequency", "frequency to"),
    "range": ("Range",),
    "function": ("Function",),
    "variant": ("Variant",),
    "direction": ("Direction",),
    "value": ("Certified value", "value"),
    "error": ("Error of indication", "error"),
    "correction": ("Correction",),
    "U": ("U", "expanded uncertainty"),
    "k": ("k", "coverage factor"),
    "probability": ("Coverage probability", "probability", "confidence level", "level of confidence"),
    "dof": ("Degrees of freedom", "dof", "effective degrees of freedom"),
    "limit": ("Verification limit", "limit"),
    "as_found": ("As found",),
    "temperature": ("Temperature",),
}
_CHARACTERISTICS: Headings = {name: (declared.label,) for name, declared in CHARACTERISTICS.items()}
FIELDS: dict[str, Headings] = {
    "customers": {
        "name": ("Name", "customer", "company"),
        "contact": ("Contact",),
        "email": ("E-mail", "email"),
        "address": ("Address",),
    },
    "instruments": {
        "customer": ("Customer", "owner", "kunde", "klient", "замовник", "заказчик"),
        **ITEM,
        "due_on": ("Agreed due date", "due", "due date"),
        **{name: VALUE[name] for name in ("function", "unit", "range", "frequency", "frequency_to")},
        **_CHARACTERISTICS,
    },
    "standards": {**ITEM, **CERTIFICATE, **STATEMENTS, **VALUE, **_CHARACTERISTICS},
}


def words_of(heading: str) -> str:
    return " ".join(re.findall(r"\w+", heading.casefold()))


def fields_for(kind: str, headings: list[str]) -> list[str]:
    """The field that each heading names, or "" for one that is unknown."""
    known = {words_of(heading): name for name, names in FIELDS[kind].items() for heading in names}
    return [known.get(words_of(heading), "") for heading in headings]


def most_known(headings: list[str]) -> int:
    """How many of them name a field, for the kind of records that they suit best."""
    return max(sum(map(bool, fields_for(kind, headings))) for kind in FIELDS)


def likely_kind(headings: list[str]) -> str:
    named = fields_for("instruments", headings)
    if "serial" in named:
        return "instruments" if "customer" in named else "standards"
    return "customers" if any(fields_for("customers", headings)) else "instruments"
