"""The record of a calibration: all that is reviewed and printed, and all that recomputes it, as JSON.

Dates are ISO text and typed numbers are decimal text. Its lists carry the order, because PostgreSQL does
not keep that of an object's keys.
"""

import hashlib
import json
from typing import Any, NotRequired, TypedDict

from labcal.budgets.curves import CurveRecord
from procedures.calibration.plan import Point
from procedures.gum.result_json import ResultJson, WarningJson
from procedures.problems import Problem, Severity

_WORDING = ("message", "flags")


class Party(TypedDict):
    id: int
    name: str
    address: str
    contact: str


class Item(TypedDict):
    id: int
    description: str
    maker: str
    model: str
    serial: str
    asset_number: str
    type: str  # its type's name and version, if it has one
    type_version_id: int | None


class Labelled(TypedDict):
    name: str
    label: str
    text: str
    unit: str


class MeasurementRecord(TypedDict):
    key: str
    title: str
    result_label: str
    states: NotRequired[str]  # "value" or "error"; older records lack it


class Sentence(TypedDict):
    """An option or a setting in words. `phrase` is English, with the placeholders {what} and {value}."""

    phrase: str
    what: str
    value: str


class Method(TypedDict):
    key: str
    version: str
    title: str
    summary: str
    source: str
    measurements: list[MeasurementRecord]
    options: list[Labelled]  # a choice's text is its label
    settings: list[Labelled]
    sentences: list[Sentence]  # the options and settings, as a certificate states them
    chain_starts: list[str]  # the certified standards that its transfer chains start from


class ConditionRecord(Labelled):
    value: str  # without the extremes; `text` adds them where a logger gave them
    limits: str
    within: bool


class CheckRecord(TypedDict):
    name: str
    label: str
    stage: str
    passed: bool | None


class StandardRecord(Item):
    """A standard whose functions were taken from several certificates has one of these for each."""

    roles: list[str]  # labels
    certificate_id: int | None  # none for equipment that needs no certificate, such as a transfer standard
    certificate_number: str
    issuer: str
    calibrated_on: str
    valid_until: str
    found_later: str  # the later certificates whose values as found an amendment takes


class EntryRecord(TypedDict):
    """What was entered in a cell, by whom and when."""

    text: str
    by: str
    at: str


class Taken(TypedDict):
    """How a reading came about in a run."""

    instrument: str  # its serial number
    at: str
    reply: str  # as the instrument sent it; blank if its display was typed


class ReadingRecord(EntryRecord):
    id: int
    field: str
    part: str
    row: int
    label: str
    value: str
    unit: str
    error: str
    excluded: bool
    reason: str
    earlier: list[EntryRecord]  # what the cell held before it was corrected, oldest first
    flags: list[str]
    taken: NotRequired[Taken]


class SeriesRecord(TypedDict):
    field: str
    label: str
    unit: str
    n: int
    mean: float
    s: float | None
    flags: list[str]


class Source(TypedDict):
    """Where a field of a point's `data` came from."""

    field: str
    label: str
    unit: str
    text: str
    figure: str  # with the next two, only for the register's figures
    instrument_id: int | None
    certificate_id: int | None


class UnusedRecord(TypedDict):
    """A figure of the register that bears on a point and is not in its budget."""

    instrument: str
    what: str
    reason: str


class Expected(TypedDict):
    """What a point that still lacks its readings will have, apart from their scatter."""

    U: float
    tur: float | None


class Objection(TypedDict):
    """A reason why the work cannot be submitted or approved."""

    code: str
    key: str  # its cause and facts, which an accepted departure refers to
    message: str
    acceptable: bool  # a manager may accept it as a departure
    point_id: int | None
    instrument_id: int | None  # whose record in the register has to be put right
    characteristic: str  # the name of the one that this instrument lacks


class FurtherRecord(TypedDict):
    """A result of a point beside its own."""

    name: str
    label: str
    unit: str
    request: dict[str, object]
    result: ResultJson
    in_scope: bool | None
    capability: str


class Joint(TypedDict):
    """A point's own result and its further ones, in that order."""

    names: list[str]
    correlations: list[list[float]]
    covariance: list[list[float]]  # in the products of their units


class AlternativeRecord(TypedDict):
    """A point's result by another model, for the review alone."""

    label: str
    request: dict[str, object]
    result: ResultJson


class PointRecord(TypedDict):
    id: int
    label: str
    measurement: str
    quantity: str
    function: str
    variant: str
    direction: str
    nominal: str
    unit: str
    frequency: str
    range: str
    test_level: str  # with its unit
    instruction: str
    stage: str
    final: bool  # it describes the item as it leaves
    temperature: str  # °C that the result holds at
    result_unit: str
    standards: dict[str, int]  # by role
    operating_points: list[Labelled]  # of each role
    readings: list[ReadingRecord]
    series: list[SeriesRecord]
    data: dict[str, Any]  # as in a procedure request
    sources: list[Source]
    unused: list[UnusedRecord]
    shown: list[Labelled]  # values to print beside the result
    applied: float | None  # the reference value that an error is taken against
    tolerance: list[float | None] | None  # typed limits; otherwise the specification's apply
    limits: list[float | None] | None  # those that hold, with or without a decision rule
    specification: str  # the data sheet and period that they come from
    expected: Expected | None
    request: dict[str, object] | None  # the model request; the engine alone turns it into `result`
    result: ResultJson | None
    verdict: str  # that of `result`, or a functional check's outcome
    warnings: list[WarningJson]  # the procedure's own, which `result` repeats among the engine's
    in_scope: bool | None  # None while the laboratory declares no accredited scope
    capability: str
    objections: list[Objection]
    further_results: NotRequired[list[FurtherRecord]]
    joint: NotRequired[Joint]  # present with `further_results`
    alternative: NotRequired[AlternativeRecord]


class DepartureRecord(TypedDict):
    key: str
    message: str
    reason: str
    accepted_by: str


class AttachmentRecord(TypedDict):
    id: int
    name: str
    sha256: str
    note: str


class Record(TypedDict):
    session_id: int
    kind: str  # calibration or verification
    language: str  # printed beside English
    customer: Party | None  # None for the laboratory's own instrument
    customer_reference: str
    item: Item
    condition_on_receipt: str
    place: str
    received_on: str
    measured_on: str
    due_on: str  # only with an agreed interval, and never for an item that failed
    measured_by: list[str]
    method: Method
    acclimatisation: str
    conditions: list[ConditionRecord]
    checklist: list[CheckRecord]
    standards: list[StandardRecord]
    traceable: bool  # every result rests on standards with traceable certificates
    simulated: bool  # some readings came from simulated instruments
    points: list[PointRecord]
    removed_points: list[str]  # those that had readings, each with the reason
    adjustment: str
    remarks: str
    decision_rule: str
    verdict: str  # the worst, as the item was left; blank without a statement of conformity
    verdict_as_found: str  # only where some points were measured again as left
    departures: list[DepartureRecord]
    attachments: list[AttachmentRecord]
    amendment_reason: str
    warnings: list[str]
    objections: list[Objection]  # those still open, the points' among them
    curves: NotRequired[list[CurveRecord]]


def _facts(part: object) -> object:
    if isinstance(part, dict):
        return {key: _facts(value) for key, value in part.items() if key not in _WORDING}
    if isinstance(part, list | tuple):
        return [_facts(value) for value in part]
    return part


def digest_of(record: Record) -> str:
    """A hash of its facts alone, since the wording of a problem is not part of what a manager approves."""
    facts = _facts({**record, "warnings": []})
    return hashlib.sha256(json.dumps(facts, sort_keys=True, allow_nan=False).encode()).hexdigest()


def objection_from(problem: Problem, point: Point | None = None) -> Objection:
    return {
        "code": problem.cause.code,
        "key": problem.key,
        "message": f"{point.label}: {problem.message}" if point else problem.message,
        "acceptable": problem.cause.severity is Severity.NEEDS_ACCEPTANCE,
        "point_id": point.id if point else None,
        "instrument_id": problem.instrument_id,
        "characteristic": problem.characteristic,
    }
