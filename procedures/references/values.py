"""A standard's value at an operating point: certified there or interpolated, at the procedure's temperature."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from procedures.problems import Cause, Problem, Unresolved, listed
from procedures.references import certified, characteristics, temperature
from procedures.references.equipment import CertifiedValue
from procedures.references.functions import Direction
from procedures.references.interpolation import Interpolated, interpolate
from procedures.references.operating_point import range_holds
from procedures.references.quantity import Quantity, number_text
from procedures.references.resolved import Term, Use, within


@dataclass(frozen=True)
class Value:
    """A certified value, brought to the point.

    `limits` bound the errors of doing so, such as that of an interpolation. Each has a name, a label and a size.
    """

    row: CertifiedValue
    last_digit: Quantity
    source: str
    limits: tuple[tuple[str, str, Quantity], ...] = ()
    problems: tuple[Problem, ...] = ()
    read: frozenset[str] = frozenset()
    found_later: bool = False

    def terms(self, unit: str) -> tuple[Term, ...]:
        return tuple(
            Term(name, label, within(size.difference_in(unit)), self.source)
            for name, label, size in self.limits
        )


def _last_digit(row: CertifiedValue) -> Quantity:
    return Quantity(Decimal(1).scaleb(int(row.value.as_tuple().exponent)), row.at.unit)


def _certified(row: CertifiedValue, use: Use) -> Value:
    level = row.at.level
    span = row.at.range
    source = f"Certified value: {row.certificate}"
    if span:
        source += f", {span} range"
    problems = []
    if row.at.variant and not use.at.variant:
        problems.append(Cause.VARIANT_TAKEN.of(instrument=use.instrument.named, variant=row.at.variant))
    if level and use.at.level is None and row.states != "value" and not row.at.unit:  # such as a VSWR
        problems.append(Cause.LEVEL_TAKEN.of(instrument=use.instrument.named, level=level))
    if level and span and not range_holds(span, level, over_range=True):
        problems.append(Cause.BEYOND_RANGE.of(level=level.with_prefix(), range=span.with_prefix()))
    return Value(row, _last_digit(row), source, problems=tuple(problems))


def _interpolated(between: Interpolated, use: Use) -> Value:
    digits = (_last_digit(between.below), _last_digit(between.above))
    return Value(
        between.value,
        max(digits, key=lambda digit: digit.difference_in(use.at.unit)),
        f"Interpolated between {between.below} and {between.above}: {between.value.certificate}",
        limits=(("interpolation", "Interpolation", between.limit),),
    )


def _at_temperature(value: Value, use: Use) -> Value:
    """Corrected from the certificate's temperature to the procedure's, where α and β allow it."""
    row = value.row
    start = row.at.temperature
    end = use.at.temperature
    if start is None or end is None or start == end:
        return value
    # α and β describe the value of a standard or a source. They do not correct a meter's reading.
    correctable = use.corrects_temperature and use.at.direction is not Direction.MEASURE
    coefficients = temperature.coefficients(use) if correctable else None
    if coefficients is None:
        tolerated = use.temperatures.tolerance if use.temperatures else 0
        if use.specification_has_a_term and (use.instrument.data_sheets or abs(end - start) <= tolerated):
            return value
        warning = Cause.OTHER_TEMPERATURE.of(
            instrument=use.instrument.named, certified_at=number_text(start), used_at=number_text(end)
        )
        return replace(value, problems=(*value.problems, warning))
    if not all(map(coefficients.is_plausible_at, (start, end))):
        raise Unresolved(Cause.ABSURD_COEFFICIENTS.of(instrument=use.instrument.named))
    true = row.true_value(use.at.level).value
    limits = value.limits
    if doubt := coefficients.doubt(start, end):
        label = "Unstated temperature that α and β refer to"
        limits += (("temperature_origin", label, Quantity(abs(true) * doubt, row.at.unit)),)
    if u := coefficients.u_of_ratio(start, end):
        limit = Quantity(abs(true) * u * Decimal(3).sqrt(), row.at.unit)  # with that standard uncertainty
        limits += (("coefficients", "Uncertainty of α and β", limit),)
    at = replace(row.at, level=row.at.level or use.at.level, temperature=end)
    return replace(
        value,
        row=replace(row, at=at, states="value", value=true * coefficients.ratio(start, end)),
        source=f"{value.source}; corrected from {number_text(start)} °C to {number_text(end)} °C",
        limits=limits,
        read=characteristics.COEFFICIENTS,
    )


def value_in(values: Sequence[CertifiedValue], use: Use) -> Value | None:
    """What these rows of one certificate give at the point."""
    if row := certified.certified_at(values, use):
        return _at_temperature(_certified(row, use), use)
    if use.instrument.may_interpolate and (between := interpolate(values, use)):
        return _at_temperature(_interpolated(between, use), use)
    return None


def present_value(use: Use) -> Value | None:
    """The standard's value by its certificate in force. None if it is used at its specification."""
    standard = use.instrument
    certificate = use.register.required_certificate(standard)
    if later := value_in(standard.found_later, use):
        return replace(later, source=f"As found later. {later.source}", found_later=True)
    if certificate.meets_specification:
        return None
    if value := value_in(certificate.values, use):
        return value
    nearest = certified.of_kind(certificate.values, use) or certificate.values
    covered = listed([str(row) for row in nearest])
    cause = Cause.NOT_BETWEEN if standard.may_interpolate else Cause.NOT_CERTIFIED
    raise Unresolved(cause.of(instrument=standard.named, point=use.at.with_direction(), covered=covered))
