"""How the results were obtained: the method, the standards and the conditions."""

import re
from collections.abc import Iterator

from labcal.calibrations.record import ConditionRecord, Labelled, Method, Record, StandardRecord
from labcal.certificates.dcc.curves import curve_result
from labcal.certificates.dcc.elements import (
    NOTHING,
    Markup,
    element,
    identity,
    in_words,
    listed,
    plain,
    quantity,
    software,
    text,
)
from labcal.certificates.dcc.results import results_of
from labcal.importers.dcc import vocabulary
from labcal.parsing.unit_names import logged_unit
from procedures.gum.units import compatible

UNCERTAINTY = (
    "The expanded uncertainty is the standard uncertainty, evaluated to JCGM 100 (GUM), times the coverage"
    " factor. Each result states its own factor, coverage probability and effective degrees of freedom."
)
_NUMBER = r"-?[0-9]+(?:\.[0-9]+)?(?:e[+-][0-9]+)?"
_SETTING = re.compile(rf"({_NUMBER}) ?(.*)")
_RECORDED = re.compile(rf"({_NUMBER})(?: \(({_NUMBER}) to ({_NUMBER})\))?")


def _setting(setting: Labelled) -> Markup:
    """A number with its unit where the text is one, such as 1 V."""
    tag = "usedMethodQuantity"
    ref_type = "labcal_setting"
    if figure := _SETTING.fullmatch(setting["text"]):
        unit = logged_unit(figure[2]) if figure[2] else setting["unit"]
        if unit is not None:
            return quantity(setting["label"], figure[1], unit, ref_type, tag)
    return in_words(setting["label"], f"{setting['text']} {setting['unit']}", ref_type, tag)


def _methods(method: Method) -> Iterator[Markup]:
    description = method["summary"]
    if method["chain_starts"]:
        description += f" The chain starts from {'; '.join(method['chain_starts'])}."
    settings = [setting for setting in (*method["settings"], *method["options"]) if setting["text"]]
    yield element(
        "usedMethod",
        text("name", f"{method['title']}, version {method['version']}"),
        text("description", description) if description else NOTHING,
        listed("usedMethodQuantities", map(_setting, settings)),
        ref_type="basic_calibrationMethod",
    )
    yield element(
        "usedMethod",
        text("name", "Expanded uncertainty"),
        text("description", UNCERTAINTY),
        plain("norm", "JCGM 100:2008"),
        ref_type="basic_methodMeasurementUncertainty",
    )


def _certificate_of(standard: StandardRecord) -> Markup:
    if not standard["certificate_number"]:
        return NOTHING
    description = f"Calibrated on {standard['calibrated_on']}."
    if standard["valid_until"]:
        description += f" Valid until {standard['valid_until']}."
    if standard["found_later"]:
        description += f" Used with its values as found by {standard['found_later']}."
    return element(
        "certificate",
        text("referral", standard["issuer"]),
        plain("referralID", standard["certificate_number"]),
        plain("procedure", "analogue"),  # the schema's word for a reference without a hash
        plain("value", "analogue"),
        text("description", description),
    )


def _standard(standard: StandardRecord) -> Markup:
    return element(
        "measuringEquipment",
        text("name", standard["description"]),
        _certificate_of(standard),
        *identity(standard),
        ref_type="basic_measurementStandard" if standard["certificate_number"] else "",
    )


def _kind_of(condition: ConditionRecord) -> str:
    if compatible(condition["unit"], "°C"):
        return vocabulary.TEMPERATURE
    is_humidity = condition["unit"] == "%RH" or "humidity" in condition["label"].casefold()
    if is_humidity and compatible(condition["unit"], "%"):
        return "basic_humidityRelative"
    return vocabulary.CONDITION


def _condition(condition: ConditionRecord) -> Markup:
    label = condition["label"]
    unit = condition["unit"]
    kind = _kind_of(condition)
    if recorded := _RECORDED.fullmatch(condition["text"]):
        value, lowest, highest = recorded.groups()
        figures = [quantity(label, value, unit, kind)]
        if lowest:
            figures.append(quantity(f"{label}, lowest", lowest, unit, f"{kind}Min"))
            figures.append(quantity(f"{label}, highest", highest, unit, f"{kind}Max"))
    else:
        figures = [in_words(label, condition["text"] or "Not recorded", kind)]
    return element("influenceCondition", text("name", label), element("data", *figures), ref_type=kind)


def _conditions(record: Record) -> Iterator[Markup]:
    yield from map(_condition, record["conditions"])
    if not record["conditions"]:  # PTB's Schematron wants at least one
        none = element("data", text("text", "The procedure records no conditions."))
        yield element("influenceCondition", text("name", "Conditions"), none)


def measurement_results(record: Record) -> Markup:
    measurement = element(
        "measurementResult",
        text("name", record["method"]["title"]),
        listed("usedMethods", _methods(record["method"])),
        element("usedSoftware", software()),
        listed("measuringEquipments", map(_standard, record["standards"])),
        listed("influenceConditions", _conditions(record)),
        listed("results", [*results_of(record), *map(curve_result, record.get("curves", ()))]),
    )
    return element("measurementResults", measurement)
