"""What the runner reads of a point's record. The whole is in calibrations.record, which needs Django."""

from typing import TypedDict

from procedures.gum.result_json import ResultJson, WarningJson


class StoredReading(TypedDict):
    id: int
    field: str
    value: str  # empty if the text was not understood
    excluded: bool


class PointRecord(TypedDict):
    readings: list[StoredReading]
    result: ResultJson | None
    verdict: str
    warnings: list[WarningJson]
    objections: list[WarningJson]  # they too have a code and a message
