"""A point's budget and readings in little room, for a certificate's annexes and for the protocol."""

from dataclasses import dataclass
from itertools import groupby

from labcal.budgets.figures import ResultJson, degrees_of_freedom, estimate, figure
from labcal.calibrations.record import PointRecord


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
    origin: str  # of those that `labcal run` took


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


def readings_of(point: PointRecord) -> list[Readings]:
    """One entry for each series."""
    series = []
    entered = [reading for reading in point["readings"] if reading["text"]]
    for _, group in groupby(entered, lambda reading: (reading["field"], reading["part"])):
        readings = list(group)
        as_typed = any(reading["text"] != reading["value"] for reading in readings)
        times = sorted({reading["at"] for reading in readings})
        people = ", ".join(dict.fromkeys(reading["by"] for reading in readings))
        taken = [reading["taken"] for reading in readings if "taken" in reading]
        instruments = ", ".join(dict.fromkeys(filter(None, (origin["instrument"] for origin in taken))))
        replies = "; ".join(filter(None, (origin["reply"] for origin in taken)))
        series.append(
            Readings(
                readings[0]["label"].removesuffix(f" {readings[0]['row'] + 1}"),
                readings[0]["unit"],
                [(reading["value"] or reading["text"], reading["excluded"]) for reading in readings],
                "; ".join(reading["text"] for reading in readings) if as_typed else "",
                f"{people}, {' to '.join(dict.fromkeys((times[0], times[-1])))}",
                f"{instruments} replied {replies}" if replies else instruments and f"Read from {instruments}",
            )
        )
    return series
