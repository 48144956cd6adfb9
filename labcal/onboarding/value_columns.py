"""What each column of a certificate's table holds, by its heading or by the user's choice."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from labcal.common.errors import Refused
from labcal.onboarding.headings import VALUE, Headings, words_of
from labcal.parsing import notation
from labcal.parsing.unit_names import logged_unit

LEFT_OUT = "ignore"
RESULTS = ("value", "error", "correction", "indication")
WORDS = ("function", "variant", "direction", "unit", "before_adjustment")  # all other columns hold numbers

# They are the true value on a source's certificate, but the indication on a meter's.
_MEASURED = ("measured", "measured value", "measurement", "result", "as left")
_READING = ("reading", "mean reading")
_SYNONYMS: Headings = {
    "function": ("quantity", "parameter", "measurand", "funktion", "messgröße"),
    "variant": ("mode", "connection", "terminals"),
    "unit": ("units", "einheit"),
    "range": ("bereich", "messbereich"),
    "nominal": (
        "setting",
        "set value",
        "set point",
        "setpoint",
        "test point",
        "level",
        "nennwert",
        "sollwert",
    ),
    "frequency": ("freq", "f", "test frequency", "from frequency", "frequenz"),
    "value": ("true value", "actual", "actual value", "calibrated value", *_MEASURED),
    "error": ("indication error", "relative error", "measurement error"),
    "correction": ("relative correction", "korrektion"),
    "U": (
        "uncertainty",
        "unc",
        "uncert",
        "expanded unc",
        "exp uncertainty",
        "exp unc",
        "expanded u",
        "expanded uncertainty u",
        "uncertainty u",
        "measurement uncertainty",
        "uncertainty of measurement",
        "relative uncertainty",
        "relative u",
        "u95",
        "messunsicherheit",
    ),
    "k": ("k factor", "coverage factor k"),
    "probability": ("p", "confidence"),
    "dof": ("df", "d o f", "ν", "νeff", "ν_eff", "ν eff", "veff", "v_eff", "effective dof"),
    "as_found": ("as found value", "as received"),
    "temperature": ("temp", "temperatur"),
}
FIELDS: Headings = {
    **{name: (*names, *_SYNONYMS.get(name, ())) for name, names in VALUE.items()},
    "indication": ("Indication", "indicated", "indicated value", "displayed value", *_READING),
    "before_adjustment": ("Before adjustment",),
}
_KNOWN = {words_of(heading): name for name, names in FIELDS.items() for heading in names}

_K = re.compile(r"\bk\s*=\s*([0-9]+(?:[.,][0-9]+)?)", re.IGNORECASE)
_PROBABILITY = re.compile(r"(?:\bp\s*=\s*)?\b([0-9]{2}(?:[.,][0-9]+)?\s*%)", re.IGNORECASE)
_SIGNS = re.compile(r"±|\+/-")
_OF_THE_NOMINAL = re.compile(
    r"\s+of\s+(?:reading|nominal(?:\s+value)?|output|setting|value)\b", re.IGNORECASE
)
_RELATIVE = re.compile(r"[%‰]|pp[mb]|10\s*[\^⁻−-]|[0-9]e-", re.IGNORECASE)
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_BEFORE_A_UNIT = re.compile(r"\s+in\s+|[\s/,_]+", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    name: str  # the heading, made unique
    field: str  # a key of FIELDS, LEFT_OUT, or nothing if it is unknown
    title: str = ""  # the heading's words, without what follows here
    unit: str = ""
    k: str = ""
    probability: str = ""
    remark: str = ""  # what it says in brackets that is none of those
    unit_of: str = ""  # the one field that a column of units serves


def _unit(text: str) -> str:
    return "ppb" if text.strip() == "ppb" else logged_unit(text.strip()) or ""


def _title_and_unit(text: str) -> tuple[str, str]:
    """Splits a heading such as “U / µV” or “Error in ppm”."""
    if words_of(text) in _KNOWN and "%" not in text:
        return text, ""
    for gap in _BEFORE_A_UNIT.finditer(text):
        if unit := _unit(text[gap.end() :]):
            return text[: gap.start()], unit
    return (text.removesuffix("%"), "%") if text.endswith("%") else (text, "")


def read_heading(heading: str) -> Column:
    text = notation.tidy(heading[:200].translate(_WIDE_BRACKETS))
    text = _OF_THE_NOMINAL.sub("", _SIGNS.sub("", text))
    k = _K.search(text)
    probability = _PROBABILITY.search(text)
    text = _PROBABILITY.sub("", _K.sub("", text))
    title, unit = _title_and_unit(_BRACKETS.sub("", text).strip(" ,;:*"))
    remarks = []
    for part in filter(None, (part.strip(" ,;") for part in _BRACKETS.findall(text))):
        if not unit and _unit(part):
            unit = _unit(part)
        else:
            remarks.append(part)
    words = words_of(title)
    served = re.fullmatch(r"(.+) units?|units? of (.+)", words)
    unit_of = _KNOWN.get(served[1] or served[2], "") if served else ""
    field = "unit" if unit_of and unit_of not in WORDS else _KNOWN.get(words, "")
    if remarks or "%" in title or ((k or probability) and field != "U"):
        field = ""
    return Column(
        name=heading,
        field=field,
        title=title.strip(),
        unit=unit,
        k=k[1] if k else "",
        probability=probability[1] if probability else "",
        remark=", ".join(remarks),
        unit_of=unit_of,
    )


def with_units_below(headings: Sequence[str], cells: Sequence[str]) -> list[str] | None:
    """The headings joined with the row under them, if that holds nothing but units."""
    texts = [cell.strip(" ()[]-–—") for cell in cells]
    units = [_unit(text) for text in texts]
    if not any(units) or any(text and not unit for text, unit in zip(texts, units, strict=True)):
        return None
    joined = []
    for heading, unit in zip(headings, units, strict=True):
        column = read_heading(heading)
        if unit and column.field == "unit":
            return None  # a row whose figures are missing
        joined.append(f"{heading} ({unit})" if unit not in ("", column.unit) else heading)
    return joined


def count_known(headings: list[str]) -> int:
    return sum(bool(read_heading(heading).field) for heading in headings)


def columns_of(headings: Sequence[str], chosen: Mapping[str, str]) -> list[Column]:
    """`chosen` gives the fields of some columns, by their names."""
    columns = []
    for number, heading in enumerate(headings, 1):
        if not heading:
            name = f"Column {number}"
        elif headings.count(heading) > 1:
            name = f"{heading} (column {number})"
        else:
            name = heading
        column = read_heading(heading)
        columns.append(replace(column, name=name, field=chosen.get(name) or column.field))
    if strays := [field for field in chosen.values() if field not in ("", LEFT_OUT, *FIELDS)]:
        raise Refused(f"“{strays[0]}” is not one of {', '.join([*FIELDS, LEFT_OUT])}.", "columns")
    return _with_units_assigned(columns)


def _with_units_assigned(columns: list[Column]) -> list[Column]:
    """Of several columns that are just called Unit, each serves the one on its left."""
    general = [index for index, column in enumerate(columns) if column.field == "unit" and not column.unit_of]
    if len(general) < 2:
        return columns
    for index in general:
        if index and columns[index - 1].field not in WORDS:
            columns[index] = replace(columns[index], unit_of=columns[index - 1].field or LEFT_OUT)
    return columns


def faults_of(columns: Sequence[Column]) -> list[tuple[str, str]]:
    """What keeps the rows from being read: the name of a column, or nothing, and the cause."""
    faults = []
    taken: dict[tuple[str, str], Column] = {}
    for column in columns:
        if LEFT_OUT in (column.field, column.unit_of):
            continue
        purpose = column.field, column.unit_of if column.field == "unit" else ""
        if not column.field:
            faults.append((column.name, "This heading is not known. Choose what it holds, or leave it out."))
        elif earlier := taken.get(purpose):
            faults.append((column.name, f"“{earlier.name}” holds the same. Leave one of them out."))
        elif column.field not in WORDS and _RELATIVE.search(f"{column.remark} {column.title}"):
            cause = "Its unit is not understood. Write one such as µV, or ppm or % of the nominal value."
            faults.append((column.name, cause))
        taken.setdefault(purpose, column)
    fields = {column.field for column in columns}
    if fields.isdisjoint(RESULTS):
        faults.append(("", "No column holds the value, the error, the correction or the indication."))
    if fields.isdisjoint(("U", "limit")):
        faults.append(("", "No column holds U or a verification limit."))
    return faults


def caution_about(column: Column) -> str:
    """Where certificates use a heading in two senses, which one is taken."""
    words = words_of(column.title)
    if column.field == "error":
        return (
            f"“{column.name}” is taken as the indication or setting minus the true value. If the certificate"
            " gives a source's output minus its setting, choose Correction for this column."
        )
    if column.field == "value" and words in _MEASURED:
        return f"“{column.name}” is taken as the true value. If a meter showed it, choose Indication."
    if column.field == "indication" and words in _READING:
        return f"“{column.name}” is taken as what this standard showed. For a source, choose Certified value."
    if column.field == "U" and column.title == "u":
        return f"“{column.name}” is taken as the expanded uncertainty. A standard uncertainty needs k = 1."
    if column.remark and column.field != LEFT_OUT:
        return f"“{column.remark}” in the heading “{column.name}” is not read."
    return ""
