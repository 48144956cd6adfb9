from typing import Any

from labcal.importers.dcc import Result, read_dcc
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
            "warnings": dcc.warnings,
        }

    def for_people(self, answer: dict[str, Any]) -> list[str]:
        lines = [
            f"{key.title():8} {answer[key] or 'not stated'}"
            for key in ("number", "issuer", "item", "serial", "date")
        ]
        for result in answer["results"]:
            point = (f"{key} {at['value']:f} {at['unit']}" for key in _POINT if (at := result[key]))
            statement = "({value:f} ± {U:f}) {unit}".format(**result).strip()
            lines.append(f"{statement}, k = {result['k']:f}".ljust(44) + ", ".join([result["name"], *point]))
        return lines + [f"Warning  {warning}" for warning in answer["warnings"]]


def _described(result: Result) -> dict[str, Any]:
    point = {key: at._asdict() if (at := getattr(result, key)) else None for key in _POINT}
    return {**vars(result), **point}
