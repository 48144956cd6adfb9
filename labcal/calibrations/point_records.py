"""A test point's outcome as its part of the record."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal

from labcal.calibrations.models import Reading
from labcal.calibrations.record import (
    EntryRecord,
    Expected,
    Joint,
    Labelled,
    PointRecord,
    ReadingRecord,
    SeriesRecord,
    Source,
    objection_from,
)
from labcal.calibrations.selectors import by_cell
from procedures.calibration.cells import cells_of, entry_label
from procedures.calibration.outcome import Budget, Input, PointOutcome, Series
from procedures.calibration.plan import SetUp
from procedures.catalog.declaration import ITEM, Measurement
from procedures.gum.decimals import decimal
from procedures.gum.model import parse_model
from procedures.gum.result_json import WarningJson
from procedures.gum.rounding import round_like
from procedures.problems import Severity
from procedures.references.quantity import Quantity, number_text

WRONG_PREFIX = "Hundreds of times off: check the prefix and the decimal sign."
OUTLIER = "An outlier by Grubbs' test."
DRIFTS = "The readings drift within the series."


def _moment(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M:%S} UTC"


def _entry(reading: Reading) -> EntryRecord:
    return {"text": reading.text, "by": reading.entered_by.name, "at": _moment(reading.entered_at)}


def _flags(reading: Reading, series: Sequence[Series]) -> list[str]:
    flags = []
    if any(reading.pk in screened.wrong_prefix for screened in series):
        flags.append(WRONG_PREFIX)
    if any(reading.pk == screened.outlier for screened in series):
        flags.append(OUTLIER)
    return flags


def _readings(
    set_up: SetUp, measurement: Measurement, outcome: PointOutcome, readings: Iterable[Reading]
) -> list[ReadingRecord]:
    cells = {
        (field.name, cell.part): (field, cell)
        for field in measurement.fields
        for cell in cells_of(field, set_up.options, outcome.point.at.unit)
    }
    records: list[ReadingRecord] = []
    for (name, part, row), history in sorted(by_cell(readings).items()):
        if (name, part) not in cells:
            continue
        field, cell = cells[name, part]
        *earlier, latest = history
        record: ReadingRecord = {
            **_entry(latest),
            "id": latest.pk,
            "field": name,
            "part": part,
            "row": row,
            "label": entry_label(field.label, cell, row),
            "value": latest.value,
            "unit": cell.unit,
            "error": latest.error,
            "excluded": latest.excluded,
            "reason": latest.reason,
            "earlier": [_entry(reading) for reading in earlier if reading.text != latest.text],
            "flags": _flags(latest, outcome.series),
        }
        if latest.instrument and latest.taken_at:
            record["taken"] = {
                "instrument": latest.instrument.serial,
                "at": _moment(latest.taken_at),
                "reply": latest.reply,
            }
        records.append(record)
    return records


def _series(series: Series) -> SeriesRecord:
    return {
        "field": series.field.name,
        "label": series.field.label,
        "unit": series.unit,
        "n": series.n,
        "mean": series.mean,
        "s": series.s,
        "flags": [DRIFTS] if series.drifts else [],
    }


def _source(model_input: Input) -> Source:
    return {
        "field": model_input.field.name,
        "label": model_input.field.label,
        "unit": model_input.unit,
        "text": model_input.source,
        "figure": str(model_input.field.figure) if model_input.instrument else "",
        "instrument_id": model_input.instrument.id if model_input.instrument else None,
        "certificate_id": model_input.resolved.certificate_id if model_input.resolved else None,
    }


def _mean_text(mean: float, entered: Sequence[str], U_text: str | None) -> str:
    """A single reading as it was read. A mean to U's last place, or to the readings' own where that is finer."""
    if not entered:  # a figure of the point, such as its test level
        return number_text(decimal(mean))
    if len(entered) == 1:
        return entered[0]
    patterns = [Decimal(text) for text in (*entered, U_text) if text]
    return round_like(mean, min(patterns, key=lambda pattern: pattern.as_tuple().exponent))


def _counted_values(readings: Sequence[ReadingRecord], field: str) -> list[str]:
    """The field's readings or typed mean, without those that are excluded or were not understood."""
    of_field = (row for row in readings if row["field"] == field and row["part"] in ("", "mean"))
    return [row["value"] for row in of_field if row["value"] and not row["excluded"]]


def _shown(
    measurement: Measurement, outcome: PointOutcome, budget: Budget, readings: Sequence[ReadingRecord]
) -> list[Labelled]:
    shown: list[Labelled] = []
    result = budget.result
    if measurement.applied_label and budget.applied is not None and result.U_text:
        text = round_like(budget.applied, Decimal(result.U_text))
        shown.append(
            {"name": "applied", "label": measurement.applied_label, "text": text, "unit": result.unit}
        )
    for model_input in outcome.inputs:
        name = model_input.field.name
        if name in measurement.shown:
            entered = _counted_values(readings, name)
            U_text = result.U_text if model_input.unit == outcome.result_unit else None
            text = _mean_text(model_input.number, entered, U_text)
            shown.append(
                {"name": name, "label": model_input.field.label, "text": text, "unit": model_input.unit}
            )
    return shown


def _expected(budget: Budget | None) -> Expected | None:
    if budget is None:
        return None
    decision = budget.result.conformity
    return {"U": budget.result.U, "tur": decision.tur if decision else None}


def _items_specification(outcome: PointOutcome) -> str:
    """What the limits come from, for the certificate."""
    budget = outcome.budget or outcome.expected
    has_typed_limits = outcome.point.lower is not None or outcome.point.upper is not None
    if budget is None or budget.limits is None or has_typed_limits:
        return ""
    for model_input in outcome.inputs:
        if model_input.field.role == ITEM and model_input.resolved and model_input.resolved.data_sheet:
            return model_input.resolved.data_sheet
    return ""


def _text(quantity: Quantity | None, unit: str) -> str:
    return f"{quantity.to(unit):f}" if quantity else ""


def _joint(budget: Budget) -> Joint:
    """The variances are those of the stated U, which the accredited scope may have raised."""
    results = [budget.result, *(further.result for further in budget.further)]
    stated_u = [result.U / result.k for result in results]
    covariance = [
        [correlation * first.u * second.u for correlation, second in zip(row, results, strict=True)]
        for row, first in zip(budget.correlations, results, strict=True)
    ]
    for index, u in enumerate(stated_u):
        covariance[index][index] = u**2
    correlations = [
        [term / (first_u * second_u or 1) for term, second_u in zip(row, stated_u, strict=True)]
        for row, first_u in zip(covariance, stated_u, strict=True)
    ]
    names = [parse_model(result.model).measurand for result in results]
    return {"names": names, "correlations": correlations, "covariance": covariance}


def _add_other_results(record: PointRecord, budget: Budget) -> None:
    """Their keys are left out where there are none, so that the digests of other work stay as they were."""
    if other := budget.alternative:
        record["alternative"] = {
            "label": other.label,
            "request": dict(other.request),
            "result": other.result.to_json(),
        }
    if not budget.further:
        return
    record["further_results"] = [
        {
            "name": further.declared.name,
            "label": further.declared.label,
            "unit": further.declared.unit,
            "request": dict(further.request),
            "result": further.result.to_json(),
            "in_scope": further.in_scope,
            "capability": further.capability,
        }
        for further in budget.further
    ]
    record["joint"] = _joint(budget)


def point_record(
    set_up: SetUp, outcome: PointOutcome, readings: Iterable[Reading], *, final: bool = True
) -> PointRecord:
    point = outcome.point
    at = point.at
    budget = outcome.budget
    measurement = set_up.procedure.measurement(point.measurement)
    entered = _readings(set_up, measurement, outcome, readings)
    warnings: list[WarningJson] = []
    if budget:
        warnings = [{"code": warning.code, "message": warning.message} for warning in budget.warnings]
    objections = []
    for problem in outcome.problems:
        if problem.cause.severity is Severity.WARNS:
            warnings.append({"code": problem.cause.code, "message": problem.message})
        else:
            objections.append(objection_from(problem, point))
    result = budget.result.to_json() if budget else None
    if result:
        result["warnings"] += warnings
    typed_limits = [None if limit is None else float(limit) for limit in (point.lower, point.upper)]
    measured_or_expected = budget or outcome.expected
    limits = measured_or_expected.limits if measured_or_expected else None
    labels = {role.name: role.label for role in set_up.procedure.roles}
    record: PointRecord = {
        "id": point.id,
        "label": point.label,
        "measurement": point.measurement,
        "quantity": outcome.quantity,
        "function": at.function,
        "variant": str(at.variant),
        "direction": str(at.direction or ""),
        "nominal": _text(at.level, at.unit),
        "unit": at.unit,
        "frequency": "" if at.frequency is None else f"{at.frequency:f}",
        "range": _text(at.range, at.unit),
        "test_level": str(point.test_level or ""),
        "instruction": point.instruction,
        "stage": str(point.stage),
        "final": final,
        "temperature": "" if outcome.temperature is None else f"{outcome.temperature:f}",
        "result_unit": outcome.result_unit,
        "standards": dict(outcome.standards),
        "operating_points": [
            {"name": role, "label": labels[role], "text": str(works_at), "unit": works_at.unit}
            for role, works_at in outcome.operating_points.items()
        ],
        "readings": entered,
        "series": [_series(series) for series in outcome.series],
        "data": {model_input.field.name: model_input.value for model_input in outcome.inputs},
        "sources": [_source(model_input) for model_input in outcome.inputs],
        "unused": [
            {"instrument": instrument.name, "what": unused.what, "reason": unused.reason}
            for instrument, unused in outcome.unused
        ],
        "shown": _shown(measurement, outcome, budget, entered) if budget else [],
        "applied": budget.applied if budget else None,
        "tolerance": None if typed_limits == [None, None] else typed_limits,
        "limits": list(limits) if limits else None,
        "specification": _items_specification(outcome),
        "expected": _expected(outcome.expected),
        "request": dict(budget.request) if budget else None,
        "result": result,
        "verdict": outcome.verdict,
        "warnings": warnings,
        "in_scope": budget.in_scope if budget else None,
        "capability": budget.capability if budget else "",
        "objections": objections,
    }
    if budget:
        _add_other_results(record, budget)
    return record
