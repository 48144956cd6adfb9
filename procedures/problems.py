"""What can stand between a calibration and its certificate. A problem is a cause with parameters.

The sentences here are for display, and can be reworded without changing any key or digest. The exceptions are
CONDITION, SHORT_ACCLIMATISATION, NOT_AUTHORISED, OVERDUE and WITHDRAWN. The first release had no keys, so the
departures that it stored answer these five by their sentence.
"""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto


class Severity(StrEnum):
    STOPS = auto()
    NEEDS_ACCEPTANCE = auto()  # a manager may accept it as a departure
    WARNS = auto()


@dataclass(frozen=True)
class Named:
    """A record that a problem is about. Renaming it does not make it another problem."""

    id: int
    name: str

    def __str__(self) -> str:
        return self.name


def _stops(code: str, sentence: str) -> tuple[str, Severity, str]:
    return code, Severity.STOPS, sentence


def _needs_acceptance(code: str, sentence: str) -> tuple[str, Severity, str]:
    return code, Severity.NEEDS_ACCEPTANCE, sentence


def _warns(code: str, sentence: str) -> tuple[str, Severity, str]:
    return code, Severity.WARNS, sentence


class Cause(Enum):
    """`code` is what the API reports. Related causes share one."""

    # The set-up
    NOT_RECORDED = _stops("set-up", "Still to be recorded: {missing}.")
    DATES = _stops("dates", "The measurement date must lie between the date of receipt and today.")
    FAILED_CHECK = _stops("check", "{stage} failed: “{check}”.")
    UNANSWERED_CHECKS = _warns("not-checked", "These items of the checklist have no answer: {checks}.")
    CONDITION = _needs_acceptance("conditions", "{condition} was {recorded}, outside {limits}.")
    SHORT_ACCLIMATISATION = _needs_acceptance(
        "acclimatisation", "Acclimatisation was {hours} h; the procedure needs {needed} h."
    )
    IMPOSSIBLE_ACCLIMATISATION = _stops(
        "acclimatisation",
        "An item that was received on {received} cannot have acclimatised for {hours} h by {measured}."
        " Correct the dates or the hours.",
    )
    NOT_AUTHORISED = _needs_acceptance(
        "authorisation", "{person} was not authorised for this procedure on {day}."
    )
    NO_POINTS = _stops("no-points", "Add a test point.")
    SIMULATED = _stops(
        "simulated",
        "Some readings came from simulated instruments. Only the sample laboratory can issue a certificate"
        " for those. Cancel this calibration, and measure in a new one.",
    )
    NAMES_FIRST_CUSTOMER = _stops(
        "first-customer",
        "This amendment goes to another customer, but the first customer's “{words}” still stands in:"
        " {where}. Reword it.",
    )

    # Adjustment
    ADJUSTMENT_NOT_RECORDED = _stops(
        "set-up", "Some points were measured again as left. Record the adjustment made."
    )
    NOT_MEASURED_AGAIN = _stops(
        "adjustment",
        "The item was adjusted, so measure each point again as left, or declare it unaffected. Still open:"
        " {points}.",
    )

    # A standard's standing
    NO_STANDARD = _stops("no-standard", "Choose the “{role}”.")
    ITEM_ITSELF = _stops("item-itself", "{standard} is the item, so it cannot be a standard too.")
    OTHER_TYPE = _warns("other-type", "{standard} is of another type than the item.")
    NO_CERTIFICATE = _stops(
        "no-certificate",
        "{instrument} has no certificate in force on {day}. A certificate from before a repair or an"
        " adjustment does not count.",
    )
    OVERDUE = _needs_acceptance(
        "overdue", "{instrument} was overdue on {day}: its certificate ran out on {last_day}."
    )
    WITHDRAWN = _needs_acceptance(
        "withdrawn", "{instrument} was withdrawn from service on the measurement date, {day}."
    )
    RESTS_ON_WITHDRAWN = _needs_acceptance(
        "rests-on-withdrawn",
        "The certificate of {instrument} rests on certificate {certificate}, which was withdrawn.",
    )

    # Certified values
    NOT_CERTIFIED = _stops(
        "not-covered",
        "The certificate of {instrument} does not cover {point}. It covers: {covered}. Choose another standard,"
        " or ask a quality manager to allow interpolation or use at its specification in the register.",
    )
    NOT_BETWEEN = _stops(
        "not-covered",
        "The certificate of {instrument} does not cover {point}. Interpolation needs a certified point on each"
        " side, of the same function and range: nothing is extrapolated. It covers: {covered}.",
    )
    EARLIER_CERTIFICATE = _warns(
        "earlier-certificate",
        "The latest certificate of {instrument} does not cover this function, so {certificate} is used.",
    )
    SEVERAL_VALUES = _stops(
        "not-covered",
        "The certificate of {instrument} has several values for this point: {values}. State the variant, or"
        " the standard's range.",
    )
    OTHER_FORM = _stops("not-covered", "The {certificate} does not state {wanted} at this point.")
    VARIANT_TAKEN = _warns(
        "variant",
        "The point names no variant, and the certificate of {instrument} has this value only for"
        " “{variant}”. That value is used.",
    )
    LEVEL_TAKEN = _warns(
        "level",
        "{instrument} is certified only at {level}. That correction and its U are used for these readings.",
    )
    BEYOND_SPECIFICATION = _stops(
        "beyond-specification",
        "{instrument} is used at its specification of ±{limit}, but its certificate shows an error of"
        " {deviation} at {point}. Use it with its certified values instead.",
    )
    OTHER_TEMPERATURE = _warns(
        "other-temperature",
        "The value of {instrument} is certified at {certified_at} °C, but is used at {used_at} °C. The"
        " difference is not corrected.",
    )
    ABSURD_COEFFICIENTS = _stops(
        "temperature",
        "The temperature coefficients α and β of {instrument} would change its value by over 50 %. Check"
        " them and their units.",
    )
    NOT_STATED = _stops(
        "missing", "The certificate of {instrument} does not state the figure that this point needs."
    )
    NO_NAMED_VALUE = _stops(
        "missing", "The certificate of {instrument} has no value called “{name}” at this point's frequency."
    )
    UNNAMED_FACTOR = _warns(
        "unnamed-factor",
        "The certificate of {instrument} does not say what its factor means. It is taken as: {meaning}.",
    )

    # Characteristics and data sheets
    MISSING = _stops("missing", "The register has no “{label}” of {instrument} for this point.")
    MISSING_OF_ITEM = _stops(
        "missing",
        "The register has no “{label}” of {instrument} for this point. Add it there, or enter it at this"
        " point.",
    )
    AMBIGUOUS = _stops(
        "ambiguous", "The register has several different values of “{label}” for {instrument} at this point."
    )
    NOT_IN_DATA_SHEET = _stops(
        "not-covered", "The data sheet of {instrument} has no row for {point}. It has: {held}."
    )
    NEEDS_VARIANT = _stops(
        "not-covered",
        "The data sheet of {instrument} gives {function} only as: {variants}. State the variant in the test point.",
    )
    NEEDS_RANGE = _stops(
        "not-covered",
        "The specification of {instrument} includes a part of the range. Name the range that it is used on.",
    )
    NO_PERIOD = _stops(
        "period",
        "The data sheet of {instrument} has no specification for {wanted}. Its longest period is {longest}.",
    )
    OTHER_PERIOD = _warns(
        "period",
        "The data sheet of {instrument} has no specification for {wanted}, so the one for {used} is used.",
    )
    PERIOD_RAN_OUT = _needs_acceptance(
        "period",
        "The specification of {instrument} had run out on {day}. It holds for {period} after the calibration"
        " of {calibrated_on}.",
    )
    NO_TEMPERATURE_TERM = _stops(
        "temperature",
        "The specification of {instrument} holds from {low} to {high} °C. The temperature was {excursion} K"
        " outside that, and the data sheet gives no temperature coefficient.",
    )
    TOLERANCE_OUTSIDE_TEMPERATURE = _needs_acceptance(
        "temperature",
        "The specification of {instrument} holds from {low} to {high} °C, but the temperature was"
        " {excursion} K outside that.",
    )
    NO_TEMPERATURE = _warns(
        "temperature",
        "The specification of {instrument} holds from {low} to {high} °C. This procedure records no"
        " temperature, so that is not checked.",
    )

    # Transfer chains
    NO_LAST_STEP = _stops(
        "broken-chain", "The transfer chain is broken on {day}: no step leads from {instrument} to the item."
    )
    NO_START = _stops(
        "broken-chain",
        "The transfer chain is broken on {day}: {instrument} has no certificate, and no step leads to it.",
    )
    START_WITHOUT_U = _stops(
        "not-covered",
        "The transfer chain starts at {instrument}. Its certificate must state a value with U and k at this"
        " frequency.",
    )

    # A point and its readings
    WRONG_UNIT = _stops("function", "{function} is measured in {unit}.")
    NEEDS_FREQUENCY = _stops("function", "{function} needs a frequency.")
    HAS_NO_FREQUENCY = _stops("function", "{function} has no frequency.")
    BEYOND_RANGE = _needs_acceptance("beyond-range", "{level} lies beyond the {range} range.")
    NOT_ENTERED = _stops("readings", "Enter “{label}”.")
    UNREADABLE = _stops("readings", "{label}: {error}")
    READINGS_AND_SUMMARY = _stops(
        "readings", "{label}: enter either readings, or their mean, s and n, not both."
    )
    PART_OF_SUMMARY = _stops("readings", "{label}: the mean, s and n are all needed.")
    TOO_FEW = _stops("readings", "{label}: at least {fewest} readings are needed.")
    EMPTY_CELL = _stops("readings", "{label}, row {row}: “{column}” is missing.")
    OTHER_LEVEL = _needs_acceptance(
        "other-level", "“{label}” is {mean}, but the uncertainty of the standards was taken at {level}."
    )
    FAR_FROM_NOMINAL = _warns("far-from-nominal", "“{label}” is {mean}, far from the nominal {level}.")
    LARGE_ZERO = _warns(
        "large-zero",
        "The zero reading of {zero} is large for a point at {level}. It is subtracted from the readings.",
    )
    MEASURED_IS_LARGER = _warns(
        "measured-is-larger",
        "“{label}” is stated as {stated}, but was measured as {measured}. The measured value is used.",
    )

    # The budget and the verdict
    BUDGET = _stops("budget", "{reason}")
    UNFIT = _stops("unfit", "{reason}")
    ZERO_UNCERTAINTY = _stops("unfit", "The uncertainty is zero.")
    TERM_NEEDS = _stops("budget", "The further term “{term}” needs the point's {needed}.")
    TERM_OF_OTHER_KIND = _stops("budget", "The further term “{term}” cannot be added to a result in {unit}.")
    TERM_NOT_USED = _warns(
        "unused-term",
        "The further term “{term}” is not used: it is for {function}, and no point measures that.",
    )
    FURTHER_WITHOUT_U = _stops("unfit", "The uncertainty of “{label}” is zero.")
    NO_CURVE = _warns(
        "no-curve",
        "A correction curve needs {fewest} different points on one named range. There is no curve for: {ranges}.",
    )
    CURVE_MISSES = _warns(
        "poor-fit",
        "The correction curve for {range} misses a point by more than that point's U. This makes the U of the"
        " curve larger. Try a higher degree.",
    )
    K_DECIDES_VERDICT = _warns(
        "k-decides-verdict",
        "The verdict depends on the coverage factor. One rectangular input, such as the resolution, dominates"
        " the budget, so k = 1.65 would cover 95 % and give another verdict. The set-up offers that coverage.",
    )
    VERIFICATION_NEEDS_LIMITS = _stops(
        "tolerance", "A verification needs tolerance limits, or the item's specification in the register."
    )
    NO_LIMITS = _stops(
        "tolerance",
        "A decision rule is chosen, but no point has tolerance limits. Add them, or clear the rule.",
    )
    POINT_WITHOUT_LIMITS = _warns(
        "no-tolerance", "This point has no tolerance, so the verdict leaves it out."
    )
    POINTS_WITHOUT_LIMITS = _warns(
        "no-tolerance", "The verdict leaves out the points that have no tolerance: {points}."
    )
    NOT_TRACEABLE = _warns(
        "not-traceable",
        "At least one result does not rest on a standard with a traceable certificate, so none is stated to be"
        " traceable.",
    )

    def __init__(self, code: str, severity: Severity, sentence: str) -> None:
        self.code = code
        self.severity = severity
        self.sentence = sentence

    def of(self, **parameters: object) -> "Problem":
        stated = {
            name: value if isinstance(value, Named) else str(value) for name, value in parameters.items()
        }
        return Problem(self, tuple(sorted(stated.items())))


@dataclass(frozen=True)
class Problem:
    cause: Cause
    parameters: tuple[tuple[str, str | Named], ...] = ()

    @property
    def message(self) -> str:
        return self.cause.sentence.format_map(dict(self.parameters))

    @property
    def key(self) -> str:
        """What an acceptance refers to. It changes with the facts, and not with names or wording."""
        facts = (
            f"{name}={value.id if isinstance(value, Named) else value}" for name, value in self.parameters
        )
        return ";".join((self.cause.name, *facts))

    @property
    def instrument_id(self) -> int | None:
        """The instrument whose record in the register has to be put right."""
        instrument = dict(self.parameters).get("instrument")
        return instrument.id if isinstance(instrument, Named) else None

    @property
    def characteristic(self) -> str:
        """The name of the characteristic that the instrument's record lacks."""
        return str(dict(self.parameters).get("characteristic", ""))


class Unresolved(Exception):
    """A figure cannot be given. The problems say why."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(" ".join(problem.message for problem in problems))
        self.problems = problems


def listed(names: list[str], most: int = 6) -> str:
    """A list for a problem's sentence: each name once, and at most `most` of them."""
    distinct = list(dict.fromkeys(names))
    shown = distinct[:most]
    if len(distinct) > most:
        shown.append(f"and {len(distinct) - most} more")
    return "; ".join(shown) or "nothing"
