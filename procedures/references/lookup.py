"""The one function that turns an instrument at an operating point into the inputs that procedures ask for."""

import math
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from procedures.catalog.figures import CHARACTERISTICS, Figure
from procedures.problems import Cause, Unresolved
from procedures.references import certified, chain, characteristics, drift, rows, temperature, values
from procedures.references import specification as specifications
from procedures.references.equipment import CertifiedValue
from procedures.references.functions import folded
from procedures.references.quantity import Quantity, number_text
from procedures.references.resolved import Estimate, Resolved, Term, Unused, Use, within
from procedures.references.specification import Specification

AT_SPECIFICATION = "At its specification"
SPECIFICATION_NAMES = frozenset(characteristics.TERMS)


def resolve(use: Use, figure: str, unit: str) -> Resolved:
    """`figure` is a Figure or the name of a characteristic, and comes in `unit`.

    Raises Unresolved where the register has no unique answer.
    """
    if figure in characteristics.TERMS:
        return _specification_term(use, figure, unit)
    if figure == "resolution":
        return _resolution(use, unit)
    if figure == "gamma":
        return _reflection(use)
    if figure in CHARACTERISTICS:
        return _characteristic(use, figure, unit)
    match Figure(figure):
        case Figure.SPECIFICATION:
            return _specification_limit(_on_certified_range(use), unit)
        case Figure.TOLERANCE_STEP:
            return _tolerance_step(use, unit)
        case Figure.TEMPERATURE:
            return _temperature_effect(use, unit)
        case Figure.CHAIN_STEPS:
            return Resolved(chain.steps(use), f"Transfer chain on {use.register.day}")
        case Figure.CHAIN_U | Figure.CHAIN_K | Figure.CHAIN_DOF | Figure.CHAIN_SHIFT as part:
            return _chain_start(use, part)
        case Figure.BEST_KNOWN:
            return _best_known(use, unit)
        case from_certificate:
            present = values.present_value(use)
            if present is None:
                return _at_specification(use, from_certificate, unit)
            return _certified(use, present, from_certificate, unit)


def _characteristic(use: Use, name: str, unit: str) -> Resolved:
    stated = characteristics.characteristic(use, name)
    if stated is None:
        raise Unresolved(characteristics.missing(use, name))
    source, read = f"Register: {use.instrument.name}", frozenset({name})
    if name == "alpha" and use.corrects_temperature and use.at.temperature is not None:
        coefficients = temperature.coefficients(use)
        if coefficients and coefficients.origin is not None:
            stated = Quantity(coefficients.slope_at(use.at.temperature), stated.unit)
            source += f"; α at {number_text(use.at.temperature)} °C"
            read |= {"coefficients_at"}
    return Resolved(float(stated.difference_in(unit)), source, read=read)


def _reflection(use: Use) -> Resolved:
    """The stated |Γ|, unless the VSWR on the instrument's own certificate shows a larger one."""
    stated, certificate = _characteristic(use, "gamma", ""), use.register.certificate(use.instrument)
    ratios = [
        float(row.value)
        for row in (certificate.values if certificate and not use.is_item else ())
        if folded(row.at.function) == "vswr"
        and row.states == "value"
        and row.at.level is None
        and certified.at_frequency(row, use.at)
    ]
    shown = max(((ratio - 1) / (ratio + 1) for ratio in ratios if ratio > 1), default=0)
    assert isinstance(stated.value, float)
    if shown <= stated.value:
        return stated
    facts = {
        "label": f"|Γ| of {use.instrument.name}",
        "measured": f"{shown:.3g}",
        "stated": f"{stated.value:g}",
    }
    larger = Cause.MEASURED_IS_LARGER.of(**facts)
    return replace(
        stated, value=shown, source=f"From the VSWR in certificate {certificate}", problems=(larger,)
    )


def _on_certified_range(use: Use) -> Use:
    """A standard that is used with a certified value is on that value's range."""
    if use.is_item or use.at.range:
        return use
    try:
        present = values.present_value(use)
    except Unresolved:
        return use  # the input that asks for the value reports it
    if present is None or present.row.at.range is None:
        return use
    at = replace(use.at, range=present.row.at.range)
    # A certificate may call a range otherwise than the data sheet does.
    if use.instrument.data_sheets and not rows.range_at(use.instrument, at, is_item=False):
        return use
    return replace(use, at=at)


def _resolution(use: Use, unit: str) -> Resolved:
    stated = specifications.resolution(_on_certified_range(use))
    if stated:
        step, source = stated
        return Resolved(float(step.difference_in(unit)), source, read=frozenset({"resolution"}))
    lists_the_function = any(sheet.rows_of(use.at.function) for sheet in use.instrument.data_sheets)
    if lists_the_function and not rows.range_at(use.instrument, use.at, is_item=use.is_item):
        raise Unresolved(rows.not_in_data_sheet(use))
    raise Unresolved(characteristics.missing(use, "resolution"))


def _from(holding: Specification, value: float | Estimate) -> Resolved:
    return Resolved(
        value,
        holding.source,
        problems=holding.problems,
        read=frozenset() if holding.from_data_sheet else SPECIFICATION_NAMES,
        unused=holding.unused,
        is_specification=True,
        data_sheet=holding.name if holding.from_data_sheet else "",
    )


def _specification_term(use: Use, name: str, unit: str) -> Resolved:
    holding = specifications.specification(use)
    if holding is None or not (
        holding.from_data_sheet or name in characteristics.specification_terms(use)[1]
    ):
        raise Unresolved(characteristics.missing(use, name))
    accuracy = holding.accuracy
    if name == "spec_floor":
        return _from(holding, float(accuracy.fixed_in(unit)))
    terms = {"spec_of_reading": accuracy.of_reading, "spec_of_range": accuracy.of_range}
    return _from(holding, float(terms.get(name, accuracy.counts)))


def _tolerance_step(use: Use, unit: str) -> Resolved:
    holding = specifications.specification(use)
    if holding is None or not holding.limits_to_resolution:
        raise Unresolved(characteristics.missing(use, "resolution"))
    return replace(_resolution(use, unit), source=holding.name)


def _specification_limit(use: Use, unit: str) -> Resolved:
    certificate = None if use.is_item else use.register.required_certificate(use.instrument)
    holding = specifications.required_specification(use)
    limit = specifications.limit_of(use, holding, unit)
    resolved = _from(holding, Estimate(0, float(limit), holding.confidence.coverage_factor))
    if holding.accuracy.counts:
        resolved = replace(resolved, read=resolved.read | {"resolution"})
    if certificate and certificate.meets_specification:
        _refuse_if_shown_outside(use, holding, certificate.values)
    return resolved


def _refuse_if_shown_outside(use: Use, holding: Specification, stated: tuple[CertifiedValue, ...]) -> None:
    """One point outside the specification speaks for its whole range at that frequency."""
    unit = use.at.unit
    for row in certified.of_variant(certified.of_kind(stated, use), use.at) or _certified_here(stated, use):
        there = replace(use, at=replace(use.at, level=row.at.level or use.at.level))
        if not certified.at_frequency(row, use.at) or (
            row.at.range and holding.range and row.at.range != holding.range and row.at.level != use.at.level
        ):
            continue
        deviation, limit = (
            abs(row.correction(there.at.level).difference_in(unit)),
            specifications.limit_of(there, holding, unit),
        )
        if (
            deviation > limit
            and (theirs := specifications.specification(there))
            and theirs.source == holding.source
        ):
            sizes = {
                "limit": Quantity(limit, unit).with_prefix(),
                "deviation": Quantity(deviation, unit).with_prefix(),
            }
            raise Unresolved(
                Cause.BEYOND_SPECIFICATION.of(instrument=use.instrument.named, point=there.at.level, **sizes)
            )


def _certified_here(stated: tuple[CertifiedValue, ...], use: Use) -> list[CertifiedValue]:
    try:
        row = certified.certified_at(stated, use)
    except Unresolved:
        return []  # several values, none of which the budget takes
    return [row] if row else []


def _at_specification(use: Use, figure: Figure, unit: str) -> Resolved:
    certificate = use.register.required_certificate(use.instrument)
    source = f"{AT_SPECIFICATION}, by certificate {certificate}"
    if figure is Figure.LAST_DIGIT:
        return Resolved(0.0, source, certificate.id)
    if figure is Figure.DRIFT:
        return Resolved(Estimate(0), f"{source}, which covers drift", certificate.id)
    if figure is Figure.FUNCTION or use.at.level is None:
        raise Unresolved(Cause.OTHER_FORM.of(certificate=f"certificate {certificate}", wanted="a value"))
    value = float(use.at.level.to(unit)) if figure is Figure.CERTIFIED else 0
    unused = tuple(
        Unused(f"Certified value at {row}", "The standard is used at its specification, with no correction.")
        for row in _certified_here(certificate.values, use)
    )
    if use.specification_has_a_term:
        return Resolved(Estimate(value), f"{source}, with no correction", certificate.id, unused=unused)
    limit = _specification_limit(use, unit)
    assert isinstance(limit.value, Estimate)
    return replace(
        limit,
        value=replace(limit.value, value=value),
        source=f"{source}. {limit.source}",
        certificate_id=certificate.id,
        unused=limit.unused + unused,
    )


def _certified(use: Use, present: values.Value, figure: Figure, unit: str) -> Resolved:
    row = present.row
    about = Resolved(0.0, present.source, row.certificate.id, problems=present.problems, read=present.read)
    if figure is Figure.DRIFT:
        return replace(drift.drift(use, present, unit), certificate_id=row.certificate.id)
    if figure is Figure.LAST_DIGIT:
        return replace(about, value=float(present.last_digit.difference_in(unit)))
    if figure is Figure.FUNCTION:
        return _function(use, row, about)
    if figure is Figure.CERTIFIED:
        value = row.true_value(use.at.level).to(unit)
    else:
        value = row.correction(use.at.level).difference_in(unit)
    spread = float(Quantity(row.spread, row.at.unit).difference_in(unit))
    estimate = Estimate(float(value), spread, None if row.k is None else float(row.k), row.dof)
    terms = present.terms(unit) + _recorded_temperature(use, row, unit)
    return replace(about, value=estimate, terms=terms, found_later=_finder(use, present))


def _recorded_temperature(use: Use, row: CertifiedValue, unit: str) -> tuple[Term, ...]:
    """For a model with no term of its own: what α and β make of the room's distance from the value's temperature."""
    holds_at = use.at.temperature if row.at.temperature is None else row.at.temperature
    if (
        use.temperature_has_a_term
        or use.temperatures is None
        or holds_at is None
        or not (use.at.level or row.states == "value")
    ):
        return ()
    coefficients, excursion = temperature.coefficients(use), use.temperatures.outside(holds_at, holds_at)
    swing = coefficients.swing(holds_at, excursion) if coefficients else 0
    limit = abs(row.true_value(use.at.level).to(unit)) * swing
    source = f"Register: {use.instrument.name}; {number_text(excursion)} K from {number_text(holds_at)} °C"
    return (Term("temperature", "Temperature", within(limit), source),) if limit else ()


def _best_known(use: Use, unit: str) -> Resolved:
    present = values.present_value(use) or values.value_in(
        use.register.required_certificate(use.instrument).values, use
    )
    if present is None:
        raise Unresolved(Cause.NOT_STATED.of(instrument=use.instrument.named))
    resolved, moved = _certified(use, present, Figure.CERTIFIED, unit), 0.0
    with suppress(Unresolved):  # without a stated limit and a history there is no fitted drift either
        fitted = drift.drift(use, present, unit).value
        moved = fitted.value if isinstance(fitted, Estimate) else 0
    assert isinstance(resolved.value, Estimate)
    return replace(resolved, value=replace(resolved.value, value=resolved.value.value + moved))


def _finder(use: Use, present: values.Value) -> int | None:
    return use.instrument.id if present.found_later else None


def _function(use: Use, row: CertifiedValue, about: Resolved) -> Resolved:
    """Which of the role's functions the value is. One that has no name is the first, as published."""
    for name in use.functions:
        if folded(name) == folded(row.at.function):
            return replace(about, value=name)
    meaning = use.functions[0]
    unnamed = Cause.UNNAMED_FACTOR.of(instrument=use.instrument.named, meaning=meaning)
    return replace(about, value=meaning, problems=(*about.problems, unnamed))


def _temperature_effect(use: Use, unit: str) -> Resolved:
    coefficients, level, reference = temperature.coefficients(use), use.at.level, use.at.temperature
    if coefficients is None or level is None or reference is None or use.temperatures is None:
        raise Unresolved(characteristics.missing(use, "alpha"))
    excursion = max(use.temperatures.tolerance, use.temperatures.outside(reference, reference))
    # A meter's value, and a specification, stay at the temperature of their certificate.
    with suppress(Unresolved):  # the input that asks for the value reports it
        present = values.present_value(use)
        holds_at = (
            present.row.at.temperature
            if present
            else use.register.required_certificate(use.instrument).temperature
        )
        if holds_at is not None:
            reference, excursion = holds_at, excursion + abs(holds_at - reference)
    limit = abs(level.to(unit)) * coefficients.swing(reference, excursion)
    source = (
        f"Register: {use.instrument.name}; within {number_text(excursion)} K of {number_text(reference)} °C"
    )
    return Resolved(within(limit), source, read=temperature.NAMES)


def _chain_start(use: Use, figure: Figure) -> Resolved:
    start = chain.start_of(use)
    present = chain.start_value(start)
    row = present.row
    true = row.true_value(None).value
    if figure is Figure.CHAIN_SHIFT:
        # The comparisons were reckoned with the certified value, so only a later finding moves the result.
        relied_on = replace(start, instrument=replace(start.instrument, found_later=()))
        value = true / chain.start_value(relied_on).row.true_value(None).to(row.at.unit) - 1
    elif figure is Figure.CHAIN_DOF:
        if math.isinf(row.dof):
            raise Unresolved(Cause.NOT_STATED.of(instrument=start.instrument.named))
        value = Decimal(row.dof)
    else:
        value = row.spread / abs(true) if figure is Figure.CHAIN_U else row.k or Decimal(0)
    return Resolved(float(value), present.source, row.certificate.id, found_later=_finder(start, present))
