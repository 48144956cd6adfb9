"""Whether a record's further results and curves still follow from what it holds."""

import math
from collections.abc import Iterator

from labcal.budgets.curves import curve_of, figures_of
from labcal.calibrations.record import Record
from procedures.gum import evaluate, parse_request


def further_faults(record: Record) -> Iterator[str]:
    for point in record["points"]:
        for further in point.get("further_results", ()):
            stored = further["result"]
            again = evaluate(parse_request({**further["request"], "monte_carlo": None}))
            if again.statement != stored["statement"] or not math.isclose(again.U, stored["U"], rel_tol=1e-6):
                subject = f"{point['label']}: {further['label']}"
                yield f"{subject} recomputes to {again.statement}, not {stored['statement']}"
    for curve in record.get("curves", ()):
        figures = figures_of(curve_of(curve))
        if (figures["formula"], figures["table"]) != (curve["formula"], curve["table"]):
            yield f"the correction curve for {curve['label']} recomputes to other figures"
