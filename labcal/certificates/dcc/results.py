"""A result for each test point, with all that another laboratory needs to use it."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

from labcal.budgets.figures import printed
from labcal.calibrations.printed_limits import acceptance_of, tolerance_of
from labcal.calibrations.record import Labelled, MeasurementRecord, PointRecord, Record
from labcal.certificates.dcc.elements import (
    NOTHING,
    Markup,
    conformity,
    declaration,
    element,
    expanded,
    in_words,
    listed,
    plain,
    quantity,
    real,
    text,
)
from labcal.common.templatetags.pages import point_name
from labcal.importers.dcc import vocabulary
from procedures.calibration.plan import Stage
from procedures.gum.decimals import decimal
from procedures.gum.result_json import ResultJson
from procedures.gum.rounding import round_like
from procedures.references.freedom import AS_GOOD_AS_INFINITE

SHOWN = {"indication": vocabulary.INDICATION, "zero": vocabulary.ZERO}
STAGES = {
    Stage.AS_FOUND: ("beforeAdjustment", "Measured as found, before the adjustment."),
    Stage.INTERIM: ("beforeAdjustment", "Measured between two adjustments."),
    Stage.AS_LEFT: ("afterAdjustment", "Measured as left, after the adjustment."),
    Stage.UNAFFECTED: ("", "Measured before the adjustment, which did not affect this point."),
}
RAISED = "U is raised to the accredited capability, so it covers at least the stated probability."
_TO_ASCII = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")
_NUMBER = re.compile(r"[+-]?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?")


def _stages(record: Record) -> list[Stage]:
    """The stage of each point. They are all unstated unless the item was adjusted."""
    points = record["points"]
    measured_again = any(not point["final"] for point in points)
    if not (record["adjustment"] or measured_again):
        return [Stage.UNSTATED] * len(points)

    def stage_of(point: PointRecord) -> Stage:
        # Older records state no stage for the points that were not repeated after an adjustment.
        came_before = not point["final"] or (record["adjustment"] and measured_again)
        return Stage.AS_FOUND if came_before and not point["stage"] else Stage(point["stage"])

    return list(map(stage_of, points))


def _states_an_error(measurement: MeasurementRecord) -> bool:
    """Older records lack `states`, so there the label of the results tells."""
    by_label = "error" if measurement["result_label"].startswith("Error") else "value"
    return measurement.get("states", by_label) == "error"


def _value_with_uncertainty(result: ResultJson) -> Markup:
    if not result["U_text"]:
        return real(f"{decimal(result['value']):f}", result["unit"])
    figures = printed(result)
    return real(figures.value, result["unit"], expanded(figures.U, figures.k, result["coverage_probability"]))


def _freedom(result: ResultJson) -> Markup:
    name = "Effective degrees of freedom"
    dof = result["dof"]
    if dof is None or dof >= AS_GOOD_AS_INFINITE:
        figure = in_words(name, vocabulary.INFINITE)
    else:
        figure = quantity(name, f"{dof:.2f}", "")
    return element("metaData", element("data", figure), ref_type=vocabulary.FREEDOM)


def _limits(result: ResultJson) -> Iterator[Markup]:
    for kind, limits in (("tolerance", tolerance_of(result)), ("acceptance", acceptance_of(result))):
        for side, limit in (("Lower", limits.lower), ("Upper", limits.upper)):
            if limit is not None:
                yield quantity(
                    f"{side} {kind} limit", f"{limit:f}", result["unit"], f"basic_{kind}Limit{side}"
                )


def _conformity(verdict: str, limits: Markup = NOTHING) -> Markup:
    return element("metaData", conformity(verdict), limits, ref_type=vocabulary.CONFORMITY)


def _function_of(point: PointRecord) -> str:
    """A result in another unit than its point's, such as a VSWR, is known by its quantity."""
    in_the_points_unit = point["nominal"] and point["result_unit"] == point["unit"]
    return point["function"] if in_the_points_unit else point["quantity"]


def _meaning(function: str, point: PointRecord, stage: Stage) -> Iterator[Markup]:
    meanings = (
        ("Function", function, vocabulary.FUNCTION),
        ("Variant", point["variant"], vocabulary.VARIANT),
        ("Direction", point["direction"], vocabulary.DIRECTION),
        ("Stage", stage, vocabulary.STAGE),
    )
    for name, words, ref_type in meanings:
        if words:
            yield declaration("metaData", name, words, ref_type=ref_type)


def _conditions(stage: Stage, temperature: str = "") -> Iterator[Markup]:
    if stage:
        status, words = STAGES[stage]
        yield element(
            "influenceCondition",
            text("name", "Adjustment"),
            plain("status", status),
            element("data", text("text", words)),
            ref_type=vocabulary.ADJUSTMENT,
        )
    if temperature:
        name = "Temperature that the result holds at"
        holds_at = element("data", quantity(name, temperature, "°C"))
        yield element("influenceCondition", text("name", name), holds_at, ref_type=vocabulary.HOLDS_AT)


def _test_point(point: PointRecord) -> Iterator[Markup]:
    test_level, _, test_unit = point["test_level"].partition(" ")
    figures = (
        ("Nominal value", point["nominal"], point["unit"], vocabulary.NOMINAL),
        ("Frequency", point["frequency"], "Hz", vocabulary.FREQUENCY),
        ("Range", point["range"], point["unit"], vocabulary.RANGE),
        ("Test level", test_level, test_unit, vocabulary.TEST_LEVEL),
    )
    for name, value, unit, ref_type in figures:
        if value:
            yield quantity(name, value, unit, ref_type)


def _shown(shown: Labelled) -> Markup:
    """The record has a mean as it is printed, such as −1.2×10⁻⁷."""
    ref_type = SHOWN.get(shown["name"], vocabulary.READING)
    number = shown["text"].replace("×10", "e").translate(_TO_ASCII)
    if _NUMBER.fullmatch(number):
        return quantity(shown["label"], number, shown["unit"], ref_type)
    return in_words(shown["label"], f"{shown['text']} {shown['unit']}", ref_type)


def _readings(point: PointRecord, result: ResultJson) -> Iterator[Markup]:
    if point["applied"] is not None and result["U_text"]:
        applied = round_like(point["applied"], Decimal(result["U_text"]))
        yield quantity("Reference value", applied, result["unit"], vocabulary.REFERENCE)
    for shown in point["shown"]:
        if shown["name"] not in ("applied", "test_level"):
            yield _shown(shown)


def _about_the_scope(in_scope: bool | None, result: ResultJson) -> Markup:
    if in_scope is False:
        return text("description", "Outside the accredited scope.")
    return text("description", RAISED) if result["floor_applied"] else NOTHING


def _result_quantity(
    label: str,
    result: ResultJson,
    in_scope: bool | None,
    conditions: Iterable[Markup],
    metadata: list[Markup],
    ref_type: str,
) -> Markup:
    return element(
        "quantity",
        text("name", label),
        _about_the_scope(in_scope, result),
        _value_with_uncertainty(result),
        listed("influenceConditions", conditions),
        listed("measurementMetaData", metadata),
        ref_type=ref_type,
    )


def _measured(
    point: PointRecord, result: ResultJson, measurement: MeasurementRecord, stage: Stage
) -> Iterator[Markup]:
    yield from _test_point(point)
    yield from _readings(point, result)
    metadata = [*_meaning(_function_of(point), point, stage), _freedom(result)]
    if "conformity" in result and result["U_text"]:
        metadata.append(_conformity(result["conformity"]["verdict"], listed("data", _limits(result))))
    conditions = _conditions(stage, point["temperature"])
    ref_type = vocabulary.ERROR if _states_an_error(measurement) else vocabulary.MEASURED
    yield _result_quantity(
        measurement["result_label"], result, point["in_scope"], conditions, metadata, ref_type
    )


def _correlations(point: PointRecord, place: int, first_label: str) -> Markup:
    """The correlations of the point's result at this place with the earlier ones, each under its name."""
    labels = [first_label, *(further["label"] for further in point["further_results"])]
    row = point["joint"]["correlations"][place][:place]
    # Adding 0.0 takes the sign off a zero.
    figures = [quantity(label, f"{round(r, 3) + 0.0:.3f}", "") for label, r in zip(labels, row, strict=False)]
    return element("metaData", element("data", *figures), ref_type=vocabulary.CORRELATION)


def _further(point: PointRecord, measurement: MeasurementRecord, stage: Stage) -> Iterator[Markup]:
    for place, further in enumerate(point.get("further_results", ()), 1):
        result = further["result"]
        metadata = [
            *_meaning(further["label"], point, stage),
            _freedom(result),
            _correlations(point, place, measurement["result_label"]),
        ]
        conditions = _conditions(stage, point["temperature"])
        ref_type = f"{vocabulary.MEASURED} {vocabulary.FURTHER}"
        yield _result_quantity(further["label"], result, further["in_scope"], conditions, metadata, ref_type)


def _checked(point: PointRecord, stage: Stage) -> Markup:
    return element(
        "quantity",
        text("name", "Functional check"),
        text("noQuantity", point["instruction"] or point["label"]),
        listed("influenceConditions", _conditions(stage)),
        element("measurementMetaData", _conformity(point["verdict"])),
        ref_type="labcal_functionalCheck",
    )


def results_of(record: Record) -> Iterator[Markup]:
    measurements = {measurement["key"]: measurement for measurement in record["method"]["measurements"]}
    for point, stage in zip(record["points"], _stages(record), strict=True):
        if result := point["result"]:
            measurement = measurements[point["measurement"]]
            quantities = [*_measured(point, result, measurement, stage), *_further(point, measurement, stage)]
        else:
            quantities = [_checked(point, stage)]
        yield element(
            "result",
            text("name", point_name(point)),
            element("data", *quantities),
        )
