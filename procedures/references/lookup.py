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
    source = f"Register: {use.instrument.name}"
    read = frozenset({name})
    if name == "alpha" and use.corrects_temperature and use.at.temperature is not None:
        coefficients = temperature.coefficients(use)
        if coefficients and coefficients.origin is not None:
            stated = Quantity(coefficients.slope_at(use.at.temperature), stated.unit)
            source += f"; α at {number_text(use.at.temperature)} °C"
            read |= {"coefficients_at"}
    return Resolved(float(stated.difference_in(unit)), source, read=read)


def _reflection(use: Use) -> Resolved:
    """The stated |Γ|, unless the VSWR on the instrument's own certificate shows a larger one."""
    stated = _characteristic(use, "gamma", "")
    assert isinstance(stated.value, float)
    certificate = use.register.certificate(use.instrument)
    if certificate is None or use.is_item:
        return stated
    ratios = [
        float(row.value)
        for row in certificate.values
        if folded(row.at.function) == "vswr"
        and row.states == "value"
        and row.at.level is None
        and certified.at_frequency(row, use.at)
    ]
    measured = max(((ratio - 1) / (ratio + 1) for ratio in ratios if ratio > 1), default=0)
    if measured <= stated.value:
        return stated
    warning = Cause.MEASURED_IS_LARGER.of(
        label=f"|Γ| of {use.instrument.name}", measured=f"{measured:.3g}", stated=f"{stated.value:g}"
    )
    source = f"From the VSWR in certificate {certificate}"
    return replace(stated, value=measured, source=source, problems=(warning,))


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
    # The certificate and the data sheet may have different names for one range.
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


def _from_specification(specification: Specification, value: float | Estimate) -> Resolved:
    return Resolved(
        value,
        specification.source,
        problems=specification.problems,
        read=frozenset() if specification.from_data_sheet else SPECIFICATION_NAMES,
        unused=specification.unused,
        is_specification=True,
        data_sheet=specification.name if specification.from_data_sheet else "",
    )


def _specification_term(use: Use, name: str, unit: str) -> Resolved:
    specification = specifications.specification(use)
    if specification is None:
        raise Unresolved(characteristics.missing(use, name))
    if not specification.from_data_sheet:
        _, stated_terms = characteristics.specification_terms(use)
        if name not in stated_terms:
            raise Unresolved(characteristics.missing(use, name))
    accuracy = specification.accuracy
    if name == "spec_floor":
        return _from_specification(specification, float(accuracy.fixed_in(unit)))
    terms = {
        "spec_of_reading": accuracy.of_reading,
        "spec_of_range": accuracy.of_range,
        "spec_digits": accuracy.counts,
    }
    return _from_specification(specification, float(terms[name]))


def _tolerance_step(use: Use, unit: str) -> Resolved:
    specification = specifications.specification(use)
    if specification is None or not specification.limits_to_resolution:
        raise Unresolved(characteristics.missing(use, "resolution"))
    return replace(_resolution(use, unit), source=specification.name)


def _specification_limit(use: Use, unit: str) -> Resolved:
    certificate = None if use.is_item else use.register.required_certificate(use.instrument)
    specification = specifications.required_specification(use)
    limit = specifications.limit_of(use, specification, unit)
    resolved = _from_specification(
        specification, Estimate(0, float(limit), specification.confidence.coverage_factor)
    )
    if specification.accuracy.counts:
        resolved = replace(resolved, read=resolved.read | {"resolution"})
    if certificate and certificate.meets_specification:
        _refuse_if_shown_outside(use, specification, certificate.values)
    return resolved


def _refuse_if_shown_outside(
    use: Use, specification: Specification, stated: tuple[CertifiedValue, ...]
) -> None:
    """One certified point outside the specification rules out its whole range at that frequency."""
    unit = use.at.unit
    candidates = certified.of_variant(certified.of_kind(stated, use), use.at) or _certified_here(stated, use)
    for row in candidates:
        if not certified.at_frequency(row, use.at):
            continue
        is_on_another_range = row.at.range and specification.range and row.at.range != specification.range
        if is_on_another_range and row.at.level != use.at.level:
            continue
        level = row.at.level or use.at.level
        at_its_level = replace(use, at=replace(use.at, level=level))
        deviation = abs(row.correction(level).difference_in(unit))
        limit = specifications.limit_of(at_its_level, specification, unit)
        if deviation <= limit:
            continue
        its_specification = specifications.specification(at_its_level)
        if its_specification and its_specification.source == specification.source:
            problem = Cause.BEYOND_SPECIFICATION.of(
                instrument=use.instrument.named,
                point=level,
                limit=Quantity(limit, unit).with_prefix(),
                deviation=Quantity(deviation, unit).with_prefix(),
            )
            raise Unresolved(problem)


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
    # Every figure of this value has the same source. Each fills in its own number.
    sourced = Resolved(0.0, present.source, row.certificate.id, problems=present.problems, read=present.read)
    if figure is Figure.DRIFT:
        return replace(drift.drift(use, present, unit), certificate_id=row.certificate.id)
    if figure is Figure.LAST_DIGIT:
        return replace(sourced, value=float(present.last_digit.difference_in(unit)))
    if figure is Figure.FUNCTION:
        return _function(use, row, sourced)
    if figure is Figure.CERTIFIED:
        value = row.true_value(use.at.level).to(unit)
    else:
        value = row.correction(use.at.level).difference_in(unit)
    spread = float(Quantity(row.spread, row.at.unit).difference_in(unit))
    estimate = Estimate(float(value), spread, None if row.k is None else float(row.k), row.dof)
    terms = present.terms(unit) + _recorded_temperature(use, row, unit)
    return replace(sourced, value=estimate, terms=terms, found_later=_found_later(use, present))


def _recorded_temperature(use: Use, row: CertifiedValue, unit: str) -> tuple[Term, ...]:
    """The temperature term for a model that has none: α and β over the recorded excursion."""
    holds_at = use.at.temperature if row.at.temperature is None else row.at.temperature
    if use.temperature_has_a_term or use.temperatures is None or holds_at is None:
        return ()
    if use.at.level is None and row.states != "value":
        return ()  # a correction without a level has no value for α and β to act on
    coefficients = temperature.coefficients(use)
    excursion = use.temperatures.outside(holds_at, holds_at)
    swing = coefficients.swing(holds_at, excursion) if coefficients else 0
    limit = abs(row.true_value(use.at.level).to(unit)) * swing
    source = f"Register: {use.instrument.name}; {number_text(excursion)} K from {number_text(holds_at)} °C"
    return (Term("temperature", "Temperature", within(limit), source),) if limit else ()


def _best_known(use: Use, unit: str) -> Resolved:
    present = values.present_value(use)
    if present is None:  # the standard is used at its specification
        certificate = use.register.required_certificate(use.instrument)
        present = values.value_in(certificate.values, use)
    if present is None:
        raise Unresolved(Cause.NOT_STATED.of(instrument=use.instrument.named))
    resolved = _certified(use, present, Figure.CERTIFIED, unit)
    assert isinstance(resolved.value, Estimate)
    try:
        change = drift.drift(use, present, unit).value
    except Unresolved:
        return resolved  # without a stated limit and a history there is no fitted drift either
    assert isinstance(change, Estimate)
    return replace(resolved, value=replace(resolved.value, value=resolved.value.value + change.value))


def _found_later(use: Use, present: values.Value) -> int | None:
    """The standard's id, if its value is one that a later calibration found."""
    return use.instrument.id if present.found_later else None


def _function(use: Use, row: CertifiedValue, sourced: Resolved) -> Resolved:
    """Which of the role's functions the certified value is. A value without a name counts as the first."""
    for name in use.functions:
        if folded(name) == folded(row.at.function):
            return replace(sourced, value=name)
    meaning = use.functions[0]
    unnamed = Cause.UNNAMED_FACTOR.of(instrument=use.instrument.named, meaning=meaning)
    return replace(sourced, value=meaning, problems=(*sourced.problems, unnamed))


def _temperature_effect(use: Use, unit: str) -> Resolved:
    coefficients = temperature.coefficients(use)
    level = use.at.level
    reference = use.at.temperature
    if coefficients is None or level is None or reference is None or use.temperatures is None:
        raise Unresolved(characteristics.missing(use, "alpha"))
    excursion = max(use.temperatures.tolerance, use.temperatures.outside(reference, reference))
    # A meter's value, and a specification, stay at the temperature of their certificate.
    with suppress(Unresolved):  # the input that asks for the value reports it
        present = values.present_value(use)
        if present:
            holds_at = present.row.at.temperature
        else:
            holds_at = use.register.required_certificate(use.instrument).temperature
        if holds_at is not None:
            excursion += abs(holds_at - reference)
            reference = holds_at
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
    elif figure is Figure.CHAIN_U:
        value = row.spread / abs(true)
    else:
        assert row.k is not None  # `start_value` has made sure of it
        value = row.k
    return Resolved(
        float(value), present.source, row.certificate.id, found_later=_found_later(start, present)
    )
