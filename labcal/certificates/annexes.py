"""A point's budget and readings in a compact form, for a certificate's annexes and for the protocol."""

from dataclasses import dataclass
from itertools import groupby

from labcal.budgets.figures import degrees_of_freedom, estimate, figure
from labcal.calibrations.record import PointRecord, ReadingRecord
from procedures.gum.result_json import ResultJson


@dataclass(frozen=True)
class Input:
    label: str
    symbol: str
    source: str
    figures: tuple[str, ...]  # value, standard uncertainty, sensitivity, contribution, distribution


@dataclass(frozen=True)
class Readings:
    label: str
    unit: str
    values: list[tuple[str, bool]]  # each as it was understood, and whether it is excluded
    typed: str  # as they were entered, where that differs
    entered: str  # by whom, and when
    origin: str  # the instrument and its replies, if `labcal run` took them


def inputs_of(result: ResultJson) -> list[Input]:
    inputs = []
    for row in result["rows"]:
        is_exact = row["kind"] == "exact"
        share = f"({100 * row['share']:.0f} %)"
        figures = (
            f"{estimate(row['value'], row['u'])} {row['unit']}",
            "" if is_exact else f"{figure(row['u'], 3)} {row['unit']}",
            figure(row["sensitivity"]),
            "" if is_exact else f"{figure(row['contribution'], 3)} {result['unit']} {share}",
        )
        distribution = [row["distribution"]]
        if row["kind"] == "A":
            distribution.append("Type A")
        if row["half_width"] is not None:
            distribution.append(f"±{figure(row['half_width'], 3)}")
        if row["dof"] is not None and not is_exact:
            distribution.append(f"ν = {degrees_of_freedom(row['dof'])}")
        label = row["label"] or row["name"]
        inputs.append(Input(label, row["name"], row["source"], (*figures, ", ".join(distribution))))
    return inputs


def _origin(readings: list[ReadingRecord]) -> str:
    taken = [reading["taken"] for reading in readings if "taken" in reading]
    instruments = ", ".join(dict.fromkeys(origin["instrument"] for origin in taken if origin["instrument"]))
    replies = "; ".join(origin["reply"] for origin in taken if origin["reply"])
    if replies:
        return f"{instruments} replied {replies}"
    return f"Read from {instruments}" if instruments else ""


def _series(readings: list[ReadingRecord]) -> Readings:
    first = readings[0]
    differs_as_typed = any(reading["text"] != reading["value"] for reading in readings)
    people = ", ".join(dict.fromkeys(reading["by"] for reading in readings))
    times = sorted({reading["at"] for reading in readings})
    period = times[0] if len(times) == 1 else f"{times[0]} to {times[-1]}"
    return Readings(
        label=first["label"].removesuffix(f" {first['row'] + 1}"),
        unit=first["unit"],
        values=[(reading["value"] or reading["text"], reading["excluded"]) for reading in readings],
        typed="; ".join(reading["text"] for reading in readings) if differs_as_typed else "",
        entered=f"{people}, {period}",
        origin=_origin(readings),
    )


def readings_of(point: PointRecord) -> list[Readings]:
    """One entry for each series."""
    entered = [reading for reading in point["readings"] if reading["text"]]
    groups = groupby(entered, lambda reading: (reading["field"], reading["part"]))
    return [_series(list(readings)) for _, readings in groups]
