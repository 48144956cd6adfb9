"""Builders of the records that `procedures` takes, for tests that need no database."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import count
from textwrap import dedent

import pytest

from labcal.importers import data_sheets
from procedures.calibration.evaluation import evaluate
from procedures.calibration.plan import Calibration, Entry, Point, Recorded, SetUp, Stage
from procedures.catalog import PROCEDURES
from procedures.catalog.declaration import Kind
from procedures.catalog.figures import CHARACTERISTICS
from procedures.problems import Named, Unresolved
from procedures.references.data_sheet import DataSheet
from procedures.references.equipment import Certificate, CertifiedValue, Characteristic, Equipment
from procedures.references.functions import Direction
from procedures.references.lookup import resolve
from procedures.references.operating_point import OperatingPoint, identify
from procedures.references.quantity import Band, Quantity
from procedures.references.register import Register
from procedures.references.resolved import Temperatures, Use

DAY = date(2025, 6, 15)
AMBIENT = {"temperature": "23", "humidity": "45", "pressure": "100"}
_ids = count(1)


def ago(days):
    return DAY - timedelta(days)


def number(text):
    return None if text is None else Decimal(str(text))


def q(text):
    """`10 V` as a quantity."""
    if text is None:
        return None
    value, _, unit = text.partition(" ")
    return Quantity(Decimal(value), unit)


def band(low, high=None):
    return None if low is None else Band(number(low), number(low if high is None else high))


def at(
    level=None, *, unit=None, function="", variant="", direction=None, range=None, hertz=None, celsius=None
):
    if unit is None:
        unit = q(level).unit if level else ""
    function, variant = identify(function, variant, unit, alternating=hertz is not None)
    direction = Direction(direction) if direction else None
    return OperatingPoint(
        unit, function, variant, direction, q(level), q(range), number(hertz), number(celsius)
    )


def certified(
    level,
    value="0",
    states="correction",
    *,
    U="0.00002",
    k="2",
    dof=float("inf"),
    up_to=None,
    as_found=None,
    **place,
):
    """`up_to` ends a band that starts at `hertz`."""
    where = at(level, **place)
    frequencies = band(where.frequency, up_to)
    return CertifiedValue(
        next(_ids),
        Named(7, "certificate C-7"),
        replace(where, frequency=None),
        frequencies,
        states,
        Decimal(value),
        Decimal(U),
        number(k),
        dof,
        number(as_found),
    )


def certificate(*values, age=100, valid=365, **stated):
    until = None if valid is None else ago(age - valid)
    return Certificate(7, "C-7", "Sample Institute", ago(age), until, values, **stated)


def figures(unit="", up_to=None, hertz=(None,), **values):
    """Characteristics that hold in one place. Each value is in its own unit, or else in `unit`."""
    rows = []
    for name, value in values.items():
        own = CHARACTERISTICS[name].unit
        rows.append(
            Characteristic(
                name, Quantity(number(value), unit if own is None else own), unit, q(up_to), band(*hertz)
            )
        )
    return tuple(rows)


def sheet(text, name="Sheet", **details):
    rows = data_sheets.rows_in_text(data_sheets.SPECIFICATION, dedent(text).strip())
    return DataSheet(
        name, data_sheets.specification_rows(data_sheets.check_specification(rows).stored), **details
    )


def standard(*values, id=2, name="Standard", **details):
    """With one certificate that has these values, unless `certificates` are given."""
    details.setdefault("certificates", (certificate(*values),))
    return Equipment(id, name, **details)


def within_specification(data_sheet, *values, id=2, name="Standard", **stated):
    issued = certificate(*values, meets_specification=True, **stated)
    return standard(id=id, name=name, certificates=(issued,), type_data_sheet=data_sheet)


def item(characteristics=(), **details):
    return Equipment(1, "Item", **{"is_standard": False, **details}, characteristics=characteristics)


def register(*equipment, **details):
    return Register(DAY, {instrument.id: instrument for instrument in equipment}, **details)


def use(instrument, point, *, recorded=("23", "23"), tolerance="2", to_month_end=False, **details):
    temperatures = Temperatures(*map(number, recorded), Decimal(tolerance)) if recorded else None
    details.setdefault("is_item", not instrument.is_standard)
    return Use(
        register(instrument, valid_to_month_end=to_month_end), instrument, point, temperatures, **details
    )


def figure(name, instrument, point, **details):
    return resolve(use(instrument, point, **details), name, point.unit)


def refusal(name, instrument, point, **details):
    """The sentences that say why there is no such figure."""
    with pytest.raises(Unresolved) as gap:
        figure(name, instrument, point, **details)
    return str(gap.value)


def messages(holder):
    return [problem.message for problem in holder.problems]


def point(measurement, where, *, stage="", typed=None, label="Point", **details):
    """`typed` is by `field` or `field/part`, with each field's readings separated by spaces."""
    entries = tuple(
        Entry(next(_ids), name.partition("/")[0], name.partition("/")[2], row, text)
        for name, texts in (typed or {}).items()
        for row, text in enumerate(texts.split())
    )
    return Point(next(_ids), label, measurement, where, Stage(stage), entries=entries, **details)


def set_up(procedure, *, options=None, conditions=None, **details):
    """Complete, and at the procedure's nominal conditions. A condition of None is not recorded."""
    declared = PROCEDURES[procedure] if isinstance(procedure, str) else procedure
    usual = {
        field.name: field.default if field.kind is Kind.CHOICE else float(field.default)
        for field in declared.options
        if field.default is not None
    }
    noted = {
        condition.name: Recorded(condition.nominal or Decimal(AMBIENT.get(condition.name, 23)))
        for condition in declared.conditions
    }
    noted |= {
        name: texts and Recorded(*map(Decimal, texts.split())) for name, texts in (conditions or {}).items()
    }
    complete = {
        "received_on": ago(2),
        "measured_on": DAY,
        "settings": {setting.name: setting.example for setting in declared.settings},
        "checklist": {check.name: True for check in declared.checklist},
        "condition_on_receipt": "Good",
        "acclimatisation": number(declared.acclimatisation_hours or None),
    }
    recorded = {name: value for name, value in noted.items() if value}
    return SetUp(declared, options=usual | (options or {}), conditions=recorded, **complete | details)


def calibration(
    procedure, calibrated, standards, *points, scope=(), steps=(), others=(), unauthorised=(), **details
):
    """With its register. `standards` are by role, or by role and function."""
    chosen = {}
    for key, equipment in standards.items():
        role_and_function = (key, "") if isinstance(key, str) else key
        chosen[role_and_function] = equipment.id
    planned = Calibration(set_up(procedure, **details), calibrated.id, DAY, points, chosen, unauthorised)
    return planned, register(calibrated, *standards.values(), *others, scope=scope, steps=steps)


def evaluated(*arguments, **details):
    return evaluate(*calibration(*arguments, **details))


def at_point(*arguments, **details):
    """The outcome at the calibration's first point."""
    return evaluated(*arguments, **details).points[0]


def rows_of(outcome):
    return {row.name: row for row in outcome.budget.result.rows}


def as_shown(outcome):
    """What a reviewer reads of a point, as lines to hold against an approved copy."""
    lines = [
        f"{outcome.quantity}; {outcome.point.at}; in {outcome.result_unit!r} at {outcome.temperature} °C"
    ]
    lines += [
        f"{role}: {works_at} ({works_at.direction}, {works_at.unit!r})"
        for role, works_at in outcome.operating_points.items()
    ]
    lines += [
        f"{use.role}: {use.standard.name}, {use.certificate}, {use.needs_certificate}" for use in outcome.uses
    ]
    lines += [
        f"{stated.field.name} in {stated.unit!r} of {stated.instrument and stated.instrument.name}: {stated.source}"
        for stated in outcome.inputs
    ]
    if budget := outcome.budget:
        result = budget.result
        lines += [result.model, f"{result.statement}; limits {budget.limits}; {outcome.verdict}"]
        lines += [
            f"{row.name} = {row.value:.9g} ± {row.u:.4g} {row.unit}, {row.distribution}; {row.label}; {row.source}"
            for row in result.rows
        ]
        lines += [f"{warning.code}: {warning.message}" for warning in budget.warnings]
    lines += [
        f"unused of {instrument.name}: {unused.what}. {unused.reason}"
        for instrument, unused in outcome.unused
    ]
    return "\n".join(lines + [f"{problem.cause.code}: {problem.message}" for problem in outcome.problems])
