from procedures.catalog import PROCEDURES
from procedures.catalog.declaration import Procedure


def available_procedures() -> list[Procedure]:
    return list(PROCEDURES.values())


def procedure(key: str) -> Procedure:
    return PROCEDURES[key]


def quantities() -> list[str]:
    """The names under which the procedures' results look for a line of the scope."""
    return sorted(
        {
            measurement.quantity(unit, alternating)
            for one in available_procedures()
            for measurement in one.measurements
            for unit in measurement.point_units or ("V", "A", "Hz", "W")
            for alternating in (False, True)
        }
    )
