"""What a procedure states about itself. Forms, budgets and certificates follow from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import Any, NotRequired, TypedDict

from procedures.catalog.figures import Figure
from procedures.gum.units import compatible
from procedures.references.functions import Direction
from procedures.references.operating_point import OperatingPoint
from procedures.references.quantity import Quantity

POINT_UNIT = "{unit}"
"""Stands for the unit that the test point is measured in."""

ITEM = "item"
"""The role of the instrument under calibration."""

Data = Mapping[str, Any]
"""A point's checked values by field name. Each value's type follows from its field's `Kind`, so it is `Any` here."""

Entry = dict[str, object]
"""An input or a fit, as a request states it."""


class ModelRequest(TypedDict):
    """A request with a model, in the form that docs/requests.md describes."""

    model: str
    inputs: dict[str, Entry]  # an input's `source` is the name of the field behind it
    unit: NotRequired[str]
    outputs: NotRequired[dict[str, str]]
    fits: NotRequired[dict[str, Entry]]
    correlations: NotRequired[Sequence[Sequence[str | float]]]
    coverage: NotRequired[Mapping[str, float | str]]


class Kind(StrEnum):
    NUMBER = "number"
    INPUT = "input"  # a value with its uncertainty, in any form of a request's input
    SERIES = "series"  # readings, or their mean, s and n
    GRID = "grid"  # rows of readings under `columns`; a request holds it as nested lists
    CHOICE = "choice"
    STEPS = "steps"  # a transfer chain


class Origin(StrEnum):
    """Where a calibration session gets a field's value from."""

    TYPED = "typed"  # entered for each test point
    OPTION = "option"  # entered once for the session
    POINT = "point"  # the test point's `nominal`, `frequency`, `range` or `test_level`, by the field's name
    REGISTER = "register"  # `figure` of the instrument in `role`; the item's may be typed instead
    REQUEST = "request"  # only requests give it; a session uses another field in its place
    AMBIENT = "ambient"  # `temperature_below` or `temperature_above`: the recorded excursion, in kelvin


@dataclass(frozen=True)
class When:
    """Holds while a choice field has one of these values."""

    field: str
    values: tuple[str, ...]

    def holds(self, choices: Mapping[str, object]) -> bool:
        return choices.get(self.field) in self.values


@dataclass(frozen=True)
class Column:
    """A column of a grid. A row is a list of `group`s, each an object keyed by `name`."""

    name: str
    label: str
    unit: str
    group: int = 0
    when: When | None = None

    def unit_at(self, point_unit: str) -> str:
        return point_unit if self.unit == POINT_UNIT else self.unit


@dataclass(frozen=True)
class Measured:
    """A figure that follows from the mean readings of another point at the same frequency."""

    measurement: str
    field: str
    convert: Callable[[float], float]
    correction: str = ""  # that point's field whose value is added to the mean


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    kind: Kind = Kind.NUMBER
    unit: str = POINT_UNIT  # "" is a pure number, which is also what "relative" means
    origin: Origin = Origin.TYPED
    role: str = ""
    figure: Figure | str = ""  # a Figure, or the name of a characteristic that the laboratory added
    required: bool = True
    default: Any = None  # of the type that `kind` gives, as in `Data`
    choices: tuple[tuple[str, str], ...] = ()  # value and label
    or_number: bool = False  # a request may give a number in place of a choice
    columns: tuple[Column, ...] = ()
    fewest: int = 1  # readings of a series or rows of a grid; a single reading counts as exact
    minimum: float | None = None
    maximum: float | None = None
    when: When | None = None
    help: str = ""
    at_level_of: str = ""  # the role, or ITEM, whose level these readings lie near
    at_least: Measured | None = None  # a measured figure that replaces a smaller one from the register
    is_setting: bool = False  # typed at a point, but no reading, so a repeat of the calibration keeps it
    from_sweep: str = ""  # what a Touchstone file puts here: "vswr", "gamma", "magnitude" or "phase"
    # How a certificate's method states an option: a sentence with {value}, or one for each choice.
    sentence: str = ""
    sentences: tuple[tuple[str, str], ...] = ()
    only_for_tolerances: bool = False  # such an option is stated only with a decision rule
    certified_as: str = ""  # the name of a value beside the main one on the certificate of `role`
    may_be_typed: bool = False  # at the bench, in place of what the register gives
    group: str = ""  # the common name of optional fields that belong together

    def applies(self, choices: Mapping[str, object]) -> bool:
        return self.when is None or self.when.holds(choices)

    def unit_at(self, point_unit: str) -> str:
        return point_unit if self.unit == POINT_UNIT else self.unit


@dataclass(frozen=True)
class Role:
    """A part that a standard or other equipment plays."""

    name: str
    label: str
    per_point: bool = False  # usually another instrument at each test point
    at_nominal: bool = True  # its figures are looked up at the point's nominal value, not only its frequency
    needs_certificate: bool = True
    certified_at_point: bool = False  # its certificate must cover the point even where no field reads it
    same_type_as_item: bool = False  # warn when the types differ
    direction: Direction | None = None  # None takes its figures as a source and as a meter alike
    # Its operating point, from the item's and the point's test level. Without this it is the item's.
    operates: Callable[[OperatingPoint, Quantity | None], OperatingPoint] | None = None
    # The names that its certified value may have. A value without a name counts as the first.
    functions: tuple[str, ...] = ()
    corrects_temperature: bool = True  # false where the model itself corrects the value with α


@dataclass(frozen=True)
class Condition:
    """An ambient or supply quantity that is recorded, and has to lie within its limits if it has any."""

    name: str  # climate loggers fill `temperature`, `humidity` and `pressure`
    label: str
    unit: str
    nominal: Decimal | None = None
    tolerance: Decimal | None = None

    def admits(self, value: Decimal) -> bool:
        return self.nominal is None or self.tolerance is None or abs(value - self.nominal) <= self.tolerance

    @property
    def limits(self) -> str:
        return "" if self.tolerance is None else f"({self.nominal} ± {self.tolerance}) {self.unit}"


@dataclass(frozen=True)
class Check:
    """An item of the checklist. One that fails stops the work until it is put right."""

    name: str
    label: str
    stage: str = "Preparation"
    required: bool = True  # otherwise the reviewer is warned when it has no answer


@dataclass(frozen=True)
class Setting:
    """Text that is recorded for the session and printed with the method, such as the test level."""

    name: str
    label: str
    example: str = ""
    required: bool = True
    sentence: str = ""  # with {value}, for the certificate


@dataclass(frozen=True)
class Further:
    """A result of a test point beside its own, such as a capacitor's loss tangent."""

    name: str  # that of its equation
    label: str  # also its quantity in the accredited scope
    unit: str
    # What it becomes for one of the laboratory's own standards.
    is_certified: bool = False  # a certified value under its label
    characteristic: str = ""


@dataclass(frozen=True)
class Model:
    """A measurement model, built from one test point's data.

    If its request has `outputs`, the first is the point's own result and the others are further ones.
    """

    request: ModelRequest
    warnings: tuple[tuple[str, str], ...] = ()  # code and message
    limits: tuple[float, float] | None = None  # the item's tolerance, where its specification gives one
    unfit: tuple[str, ...] = ()  # why this budget, though it computes, cannot go on a certificate
    applied: float | None = None  # the reference value that an error is taken against
    alternative: tuple[str, ModelRequest] | None = None  # a label, and another model for the review


@dataclass(frozen=True)
class Detail:
    """A table that helps to follow a budget, for the review and the protocol."""

    title: str
    headings: tuple[str, ...]  # the first stands above the rows' names
    rows: tuple[tuple[str, tuple[float | None, ...]], ...]
    digits: int = 4


@dataclass(frozen=True)
class Measurement:
    """One kind of result. Its key is what a request names as its `procedure`."""

    key: str
    title: str  # heads its table on a certificate
    result_label: str  # heads the column of results, such as "Error of indication"
    fields: tuple[Field, ...]
    build: Callable[[Data, str], Model]  # from checked data and the result's unit
    quantity: Callable[[str, bool], str]  # the accredited scope's name, from the point's unit and "is AC"
    point_units: tuple[str, ...] = ()  # the point's unit is compatible with one; empty allows any
    result_unit: str = POINT_UNIT
    needs: tuple[str, ...] = ("nominal",)  # which of nominal, frequency and range a test point must state
    allows: tuple[str, ...] = ()  # and which it may
    shown: tuple[str, ...] = ()  # fields whose values a certificate prints beside the result
    states: str = "value"  # whether the result is the item's "value" or the "error" of its indication
    direction: Direction | None = None  # the item's
    test_level_unit: str = ""  # of a point's `test_level`, where `needs` has it
    applied_label: str = ""  # a certificate prints the model's `applied` under this heading
    at_reference_temperature: bool = False  # the budget refers the result to the procedure's temperature
    detail: Callable[[Data, str], Detail] | None = None  # takes what `build` takes
    further: tuple[Further, ...] = ()  # those that its model may have
    holds_at: str = ""  # the option with the temperature that the model refers the result to
    curve_of: str = ""  # the field with the readings that a correction curve corrects

    def unit_at(self, point_unit: str) -> str:
        return point_unit if self.result_unit == POINT_UNIT else self.result_unit


def _no_model(data: Mapping[str, object], unit: str) -> Model:
    raise TypeError("A functional check has an outcome and no budget.")


OUTCOME = Field("outcome", "Outcome", Kind.CHOICE, unit="", choices=(("pass", "Pass"), ("fail", "Fail")))
FUNCTIONAL_CHECK = Measurement(
    "check",
    "Functional checks",
    "Outcome",
    (OUTCOME,),
    _no_model,
    lambda unit, alternating: "Functional check",
    result_unit="",
    needs=(),
)
"""A calibration by any procedure can have these. The point's instruction says what is checked."""


@dataclass(frozen=True)
class Procedure:
    key: str
    version: str
    title: str
    summary: str  # a sentence or two for the certificate's method section
    measurements: tuple[Measurement, ...]
    roles: tuple[Role, ...] = ()
    conditions: tuple[Condition, ...] = ()
    checklist: tuple[Check, ...] = ()
    settings: tuple[Setting, ...] = ()
    acclimatisation_hours: int = 0
    verification: When | None = None  # when this holds, the outcome is a verification with a verdict
    source: str = field(default="", compare=False)  # the publication that it follows

    def measurement(self, key: str) -> Measurement:
        return {measurement.key: measurement for measurement in (FUNCTIONAL_CHECK, *self.measurements)}[key]

    def roles_of(self, measurement: Measurement) -> tuple[Role, ...]:
        """The roles that this measurement's fields read from, and the roles that no field reads from."""
        if measurement is FUNCTIONAL_CHECK:
            return ()
        read_anywhere = {declared.role for declared in self._fields}
        read_here = {declared.role for declared in measurement.fields}
        return tuple(role for role in self.roles if role.name in read_here or role.name not in read_anywhere)

    @property
    def _fields(self) -> list[Field]:
        return [declared for measurement in self.measurements for declared in measurement.fields]

    @property
    def temperature(self) -> Condition | None:
        """The condition that is the temperature of the work."""
        return next((condition for condition in self.conditions if compatible(condition.unit, "°C")), None)

    @property
    def options(self) -> tuple[Field, ...]:
        """The fields that are entered once for a session."""
        by_name = {declared.name: declared for declared in self._fields if declared.origin is Origin.OPTION}
        return tuple(by_name.values())
