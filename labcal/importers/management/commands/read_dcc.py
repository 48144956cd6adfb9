from collections.abc import Mapping
from dataclasses import asdict
from decimal import Decimal
from typing import TypedDict, cast

from labcal.importers.dcc import Quantity, Result, read_dcc
from labcal.importers.dcc.meaning import Basis
from labcal.importers.management.base import FileCommand


class _Figure(TypedDict):
    value: Decimal
    unit: str


class _Printed(TypedDict):
    """The keys of a result that the table for people takes. The JSON has every field of Result."""

    name: str
    value: Decimal
    U: Decimal
    k: Decimal
    unit: str
    kind: str
    basis: Basis
    variant: str
    nominal: _Figure | None
    frequency: _Figure | None
    range: _Figure | None
    settings: list[_Figure]
    temperature: Decimal | None
    before_adjustment: bool


class _Answer(TypedDict):
    number: str
    issuer: str
    item: str
    serial: str | None
    date: str | None
    results: list[_Printed]
    due_on: str | None
    signatures: list[dict[str, object]]
    warnings: list[str]


class Command(FileCommand[_Answer]):
    help = "Read a digital calibration certificate, or a PDF that carries one."

    def read(self, data: bytes, options: Mapping[str, object]) -> _Answer:
        dcc = read_dcc(data)
        return {
            "number": dcc.number,
            "issuer": dcc.issuer,
            "item": dcc.item,
            "serial": dcc.serial,
            "date": dcc.date.isoformat() if dcc.date else None,
            "results": [_described(result) for result in dcc.results],
            "due_on": dcc.due_on.isoformat() if dcc.due_on else None,
            "signatures": [asdict(signature) for signature in dcc.signatures],
            "warnings": dcc.warnings,
        }

    def for_people(self, answer: _Answer) -> list[str]:
        lines = [
            f"{key.title():8} {answer.get(key) or 'not stated'}"
            for key in ("number", "issuer", "item", "serial", "date")
        ]
        lines += map(_line, answer["results"])
        return lines + [f"Warning  {warning}" for warning in answer["warnings"]]


def _line(result: _Printed) -> str:
    statement = f"({result['value']:f} ± {result['U']:f}) {result['unit']}".strip()
    parts = [
        result["name"],
        result["kind"] + ("?" if result["basis"] == Basis.OPEN else ""),
        result["variant"],
    ]
    point = [("nominal", result["nominal"]), ("frequency", result["frequency"]), ("range", result["range"])]
    point += [("at", setting) for setting in result["settings"]]
    for label, figure in point:
        if figure:
            parts.append(f"{label} {figure['value']:f} {figure['unit']}".strip())
    if result["temperature"] is not None:
        parts.append(f"{result['temperature']:f} °C")
    if result["before_adjustment"]:
        parts.append("before adjustment")
    return f"{statement}, k = {result['k']:f}".ljust(43) + " " + ", ".join(filter(None, parts))


def _described(result: Result) -> _Printed:
    described = {
        name: stated._asdict() if isinstance(stated, Quantity) else stated
        for name, stated in vars(result).items()
    }
    described["settings"] = [
        {"name": setting.name, **setting.quantity._asdict()} for setting in result.settings
    ]
    described["dof"] = result.dof if result.dof and result.dof.is_finite() else None
    return cast(_Printed, described)
