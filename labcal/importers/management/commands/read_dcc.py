from dataclasses import asdict
from typing import Any

from labcal.importers.dcc import Result, read_dcc
from labcal.importers.dcc.meaning import Basis
from labcal.importers.management.base import FileCommand

_POINT = ("nominal", "frequency", "range")


class Command(FileCommand):
    help = "Read a digital calibration certificate, or a PDF that carries one."

    def read(self, data: bytes, options: dict[str, Any]) -> dict[str, Any]:
        dcc = read_dcc(data)
        return {
            "number": dcc.number,
            "issuer": dcc.issuer,
            "item": dcc.item,
            "serial": dcc.serial,
            "date": dcc.date and dcc.date.isoformat(),
            "results": [_described(result) for result in dcc.results],
            "due_on": dcc.due_on and dcc.due_on.isoformat(),
            "signatures": [asdict(signature) for signature in dcc.signatures],
            "warnings": dcc.warnings,
        }

    def for_people(self, answer: dict[str, Any]) -> list[str]:
        lines = [
            f"{key.title():8} {answer[key] or 'not stated'}"
            for key in ("number", "issuer", "item", "serial", "date")
        ]
        for result in answer["results"]:
            statement = "({value:f} ± {U:f}) {unit}".format(**result).strip()
            lines.append(f"{statement}, k = {result['k']:f}".ljust(44) + ", ".join(_about(result)))
        return lines + [f"Warning  {warning}" for warning in answer["warnings"]]


def _about(result: dict[str, Any]) -> list[str]:
    places = [(key, result[key]) for key in _POINT] + [("at", setting) for setting in result["settings"]]
    parts = [
        result["name"],
        result["kind"] + ("?" if result["basis"] == Basis.OPEN else ""),
        result["variant"],
        *(f"{key} {at['value']:f} {at['unit']}".strip() for key, at in places if at),
        "" if result["temperature"] is None else f"{result['temperature']:f} °C",
        "before adjustment" if result["before_adjustment"] else "",
    ]
    return [part for part in parts if part]


def _described(result: Result) -> dict[str, Any]:
    point = {
        key: at._asdict() if (at := getattr(result, key)) else None
        for key in (*_POINT, "reference", "indication")
    }
    settings = [{"name": setting.name, **setting.quantity._asdict()} for setting in result.settings]
    dof = result.dof if result.dof and result.dof.is_finite() else None
    return {**vars(result), **point, "settings": settings, "dof": dof}
