"""A standard's value at an operating point: certified there or interpolated, at the procedure's temperature."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from procedures.problems import Cause, Problem, Unresolved, listed
from procedures.references import certified, characteristics, temperature
from procedures.references.equipment import CertifiedValue
from procedures.references.functions import Direction
from procedures.references.interpolation import interpolate
from procedures.references.operating_point import range_holds
from procedures.references.quantity import Quantity, number_text
from procedures.references.resolved import Term, Use, within


@dataclass(frozen=True)
class Value:
    """`limits` are those of the steps from the certificate to this point: each a name, a label and a size."""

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


def _stated(values: Sequence[CertifiedValue], use: Use) -> Value | None:
    if row := certified.certified_at(values, use):
        source = f"Certified value: {row.certificate}" + (f", {row.at.range} range" if row.at.range else "")
        other_variant = row.at.variant and not use.at.variant
        taken = Cause.VARIANT_TAKEN.of(instrument=use.instrument.named, variant=row.at.variant)
        problems = [taken] if other_variant else []
        level, span = row.at.level, row.at.range
        if level and use.at.level is None and row.states != "value" and not row.at.unit:  # such as a VSWR
            problems.append(Cause.LEVEL_TAKEN.of(instrument=use.instrument.named, level=level))
        if level and span and not range_holds(span, level, over_range=True):
            problems.append(Cause.BEYOND_RANGE.of(level=level.with_prefix(), range=span.with_prefix()))
        return Value(row, _last_digit(row), source, problems=tuple(problems))
    if use.instrument.may_interpolate and (between := interpolate(values, use)):
        ends = (between.below, between.above)
        return Value(
            between.value,
            max(map(_last_digit, ends), key=lambda digit: digit.difference_in(use.at.unit)),
            f"Interpolated between {ends[0]} and {ends[1]}: {between.value.certificate}",
            limits=(("interpolation", "Interpolation", between.limit),),
        )
    return None


def _at_temperature(value: Value, use: Use) -> Value:
    row, start, end = value.row, value.row.at.temperature, use.at.temperature
    if start is None or end is None or start == end:
        return value
    # α and β describe what a standard is or gives, and not what a meter reads.
    correctable = use.corrects_temperature and use.at.direction is not Direction.MEASURE
    coefficients = temperature.coefficients(use) if correctable else None
    if coefficients is None:
        tolerated = use.temperatures.tolerance if use.temperatures else 0
        if use.specification_has_a_term and (use.instrument.data_sheets or abs(end - start) <= tolerated):
            return value
        facts = {"certified_at": number_text(start), "used_at": number_text(end)}
        warning = Cause.OTHER_TEMPERATURE.of(instrument=use.instrument.named, **facts)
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
    stated = _stated(values, use)
    return _at_temperature(stated, use) if stated else None


def present_value(use: Use) -> Value | None:
    """None if the standard is used at its specification."""
    standard = use.instrument
    certificate = use.register.required_certificate(standard)
    if later := value_in(standard.found_later, use):
        return replace(later, source=f"As found later. {later.source}", found_later=True)
    if certificate.meets_specification:
        return None
    if value := value_in(certificate.values, use):
        return value
    like = certified.of_kind(certificate.values, use) or certificate.values
    cause = Cause.NOT_BETWEEN if standard.may_interpolate else Cause.NOT_CERTIFIED
    point = f"{use.at} ({use.at.direction})" if use.at.direction else str(use.at)
    raise Unresolved(
        cause.of(instrument=standard.named, point=point, covered=listed([str(row) for row in like]))
    )
