"""A DCC's results in groups that mean the same, and what each group is taken to state."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from django.core.exceptions import ValidationError

from labcal.common.errors import Refused
from labcal.equipment.models import CertifiedValue
from labcal.equipment.value_table import true_value
from labcal.importers.dcc import Dcc, Quantity, Result
from labcal.importers.dcc.meaning import Basis
from labcal.importers.dcc.records import Setting
from labcal.instrument_types.selectors import added_functions
from labcal.onboarding.dcc_coefficients import coefficient_of
from labcal.onboarding.dcc_rows import (
    DIFFERENCES,
    Supplied,
    is_pure,
    lacks_frequency,
    level_of,
    loss_of,
    name_of_number,
    row_of,
)
from labcal.onboarding.value_cells import ValueFields
from labcal.onboarding.value_columns import LEFT_OUT
from labcal.onboarding.value_import import FAR, identity_of
from procedures.gum.units import base_unit, compatible, convert
from procedures.references.functions import folded

KINDS = {
    "value": "the true value",
    "error": "the error (indication or setting minus true value)",
    "correction": "the correction (true value minus nominal value or indication)",
    "indication": "what the standard indicated",
}
_LEAST_PREFERRED_FIRST = ("", "indication", "correction", "error", "value")
BESIDE_THE_RESULTS = {
    "point": "It only says where the other results were measured.",
    "remark": "Its name, such as a limit or a previous value, says that it only accompanies the results.",
    "curve": "It is a curve that was fitted to the results.",
    "further": "It is a further result, which no budget takes from the register.",
}


@dataclass(frozen=True)
class Answer:
    """What a person says of one quantity."""

    states: str = ""  # a key of KINDS, or LEFT_OUT
    nominal: Quantity | None = None
    frequency: str = ""


@dataclass(eq=False)
class ResultGroup:
    name: str
    results: list[Result]
    supplied: Supplied = field(default_factory=Supplied)
    states: str = ""  # a key of KINDS, or nothing while that is open
    by_the_file: str = ""  # what `states` is without an answer
    is_answered: bool = False
    left_out: str = ""  # why
    has_a_twin: bool = False  # another group at the same points, which is left out in its favour
    settings: frozenset[str] = frozenset()  # the names of those that tell results apart

    @property
    def first(self) -> Result:
        """Its first current result, or else its first."""
        return next((result for result in self.results if not result.before_adjustment), self.results[0])

    @property
    def is_a_coefficient(self) -> bool:
        """It becomes a characteristic, and no certified value."""
        return bool(coefficient_of(self.first))

    @property
    def is_a_loss(self) -> bool:
        return bool(loss_of(self.first, self.supplied))

    @property
    def is_a_pure_number(self) -> bool:
        """A relative error of a nominal value is none, since it is stored in that value's unit."""
        first = self.first
        is_a_part_of_its_level = (
            first.kind in DIFFERENCES and first.nominal and not is_pure(first.nominal.unit)
        )
        return is_pure(first.unit) and not is_a_part_of_its_level

    @property
    def is_open(self) -> bool:
        return not (self.states or self.left_out)

    @property
    def is_signed_by_wording(self) -> bool:
        """Only names say that it is an error, or that it is a correction."""
        return self.first.basis is Basis.WORDING and self.first.kind in DIFFERENCES

    @property
    def suggestion(self) -> str:
        """What the wording points to, as a key of KINDS."""
        return self.first.kind if self.is_signed_by_wording and not self.is_near_its_level else ""

    def _ratios_to_the_level(self) -> list[Decimal]:
        ratios = []
        for result in self.results:
            level = level_of(result, self.supplied)
            if level is None or not compatible(level.unit, result.unit):
                continue
            level_value = convert(level.value, level.unit, result.unit)
            if level.value and level_value:
                ratios.append(result.value / level_value)
        return ratios

    @property
    def is_far_below_its_level(self) -> bool:
        """0.003 Ω at 100 Ω is a deviation, whatever it is called."""
        ratios = self._ratios_to_the_level()
        return bool(ratios) and all(abs(ratio) < FAR for ratio in ratios)

    @property
    def is_near_its_level(self) -> bool:
        """100.003 Ω at 100 Ω is no deviation, though it may be called “after correction”."""
        ratios = self._ratios_to_the_level()
        return bool(ratios) and all(abs(ratio - 1) < FAR for ratio in ratios)

    @property
    def summary(self) -> str:
        first = self.first
        count = len(self.results)
        figure = f"({first.value:f} ± {first.U:f}) {first.unit}".strip()
        at = f" at {first.nominal}" if first.nominal else ""
        return f"{count} results, such as {figure}{at}." if count > 1 else f"One result: {figure}{at}."

    @property
    def lacks_nominal(self) -> bool:
        return not self.first.part and any(result.nominal is None for result in self.results)

    @property
    def lacks_frequency(self) -> bool:
        return any(map(lacks_frequency, self.results))

    @property
    def likeliest(self) -> str:
        return self.states or self.first.kind

    def row(self, result: Result, states: str) -> ValueFields:
        kept = [str(setting.quantity) for setting in result.settings if self.keeps(setting)]
        return row_of(result, states, self.supplied, kept)

    def keeps(self, setting: Setting) -> bool:
        return setting.is_the_point or setting.name in self.settings

    def rows(self) -> list[ValueFields]:
        """Raises Refused unless the register can hold them all."""
        rows = [self.row(result, self.likeliest) for result in self.results]
        # A check costs a query, and goes by the function and by which fields are filled.
        unlike = {(row["function"], *map(bool, row.values())): row for row in rows}
        for row in unlike.values():
            try:
                CertifiedValue(**row).clean()
            except ValidationError as error:
                raise Refused(" ".join(error.messages)) from error
        return rows

    @property
    def possibilities(self) -> list[str]:
        """The two meanings between which the file does not decide."""
        is_a_level = self.first.kind == "indication" or self.is_near_its_level
        kinds = ("value", "indication") if is_a_level else DIFFERENCES
        return [f"It may be {self.reading_as(kind)}." for kind in kinds]

    def consequence(self, states: str) -> str:
        """The true value that follows for its first result, if one does."""
        try:
            value = CertifiedValue(**self.row(self.first, states))
        except Refused:
            return ""
        true = true_value(value, value.value)
        if true is None or not value.nominal:
            return ""
        level = level_of(self.first, self.supplied)
        assert level  # the row has a nominal value
        # In the nominal value's own unit: 10 V, although the error is in µV.
        true_quantity = Quantity(convert(true, value.unit, level.unit), level.unit)
        return f"at {level} the true value is {true_quantity}"

    def reading_as(self, states: str) -> str:
        consequence = self.consequence(states)
        return f"{KINDS[states]}: {consequence}" if consequence else KINDS[states]


def _dimension(unit: str) -> str:
    return base_unit(unit) if compatible(unit, unit) else unit


def groups_of(dcc: Dcc) -> list[ResultGroup]:
    """The groups in the order of the file, each with a name of its own."""
    alike: dict[tuple[object, ...], list[Result]] = defaultdict(list)
    for result in dcc.results:
        # Only their names tell pure numbers apart.
        named = name_of_number(result) if is_pure(result.unit) and not result.nominal else ""
        meaning = (result.kind, result.basis, result.function, result.part, result.serial)
        alike[result.heading, named, _dimension(result.unit), *meaning].append(result)
    groups: list[ResultGroup] = []
    for results in alike.values():
        first = results[0]
        name = first.name
        if first.from_labcal or any(result.name != name for result in results):
            name = ": ".join(dict.fromkeys(filter(None, [first.function or first.unit, first.heading])))
        if any(group.name == name for group in groups):
            name = f"{name} ({len(groups) + 1})"
        groups.append(ResultGroup(name, results))
    return groups


def _varying_settings(group: ResultGroup, dcc: Dcc) -> frozenset[str]:
    values: dict[str, set[Quantity]] = defaultdict(set)
    for result in dcc.results:
        if not compatible(result.unit, group.first.unit):
            continue
        for setting in result.settings:
            values[setting.name].add(setting.quantity)
    return frozenset(name for name, different in values.items() if len(different) > 1)


def _by_the_file(group: ResultGroup) -> str:
    """What the group states, or nothing if the file leaves that open."""
    first = group.first
    if first.kind == "indication" and not (is_pure(first.unit) or level_of(first, group.supplied)):
        return "value"  # neither meaning is usable, so the nominal value is asked for first
    if first.basis is Basis.OPEN:
        return ""
    if first.kind == "value" and not first.from_labcal and group.is_far_below_its_level:
        return ""
    if group.is_signed_by_wording and group.is_near_its_level:
        return ""
    return first.kind


def _reason_to_leave_out(group: ResultGroup, dcc: Dcc, serial: str) -> str:
    first = group.first
    is_listed = folded(serial) in map(folded, dcc.serials)
    if is_listed and first.serial and folded(first.serial) != folded(serial):
        return f"It is for the item with the serial number {first.serial}."
    if group.is_a_coefficient or group.is_a_loss:
        return ""
    if compatible(first.unit, "1/K") or compatible(first.unit, "1/K²"):
        return "A temperature coefficient is entered among the standard's characteristics."
    return BESIDE_THE_RESULTS.get(first.part, "")


def _points(group: ResultGroup) -> set[tuple[object, ...]]:
    added = added_functions()
    try:
        rows = [group.row(result, group.likeliest) for result in group.results]
    except Refused:
        return set()
    return {identity_of(CertifiedValue(**{**row, "direction": ""}), added) for row in rows}


def _preference(group: ResultGroup, wanted: str) -> tuple[bool, int]:
    """A true value needs no sign, so it comes first, unless a person has asked for a difference."""
    suits = bool(wanted) and (group.likeliest in DIFFERENCES) == (wanted in DIFFERENCES)
    return group.is_answered or suits, _LEAST_PREFERRED_FIRST.index(group.states)


def _leave_out_twins(groups: Sequence[ResultGroup], wanted: str) -> None:
    """Of a value and a difference at the same points, the register takes one."""
    if len({group.likeliest for group in groups}) < 2:
        return
    taken: list[tuple[ResultGroup, set[tuple[object, ...]]]] = []
    for group in sorted(groups, key=lambda group: _preference(group, wanted), reverse=True):
        points = _points(group)
        others = [(other, theirs) for other, theirs in taken if other.likeliest != group.likeliest]
        covered = set().union(*(theirs for _, theirs in others))
        if points and points <= covered and not group.is_answered:
            twin = next(other for other, theirs in others if points & theirs)
            twin.has_a_twin = True
            group.left_out = f"“{twin.name}” states the same points."
        else:
            taken.append((group, points))


def _apply(answer: Answer, group: ResultGroup, dcc: Dcc, serial: str) -> None:
    group.by_the_file = _by_the_file(group)
    group.is_answered = bool(answer.states)
    if answer.states == LEFT_OUT:
        group.left_out = "You chose that."
    elif answer.states:
        group.states = answer.states
    else:
        group.states = group.by_the_file
        group.left_out = _reason_to_leave_out(group, dcc, serial)


def _reopen_if_worded(group: ResultGroup) -> None:
    if group.is_signed_by_wording:
        group.by_the_file = ""
        if not group.is_answered:
            group.states = ""


def decide(
    dcc: Dcc,
    serial: str,
    supplied: Supplied,
    states: str,
    answers: Mapping[str, Answer],
    *,
    trusts_wording: bool,
) -> list[ResultGroup]:
    """`states` answers what the file leaves open. If it leaves nothing open, `states` overrules it."""
    groups = groups_of(dcc)
    names = [group.name for group in groups]
    if strays := [name for name in answers if name not in names]:
        raise Refused(f"There is no quantity “{strays[0]}”, only {'; '.join(names)}.", "quantities")
    for group in groups:
        answer = answers.get(group.name, Answer())
        nominals = [*filter(None, [answer.nominal]), *supplied.nominals]
        group.supplied = replace(supplied, nominals=nominals, frequency=answer.frequency)
        group.settings = _varying_settings(group, dcc)
        _apply(answer, group, dcc, serial)
    main = [group for group in groups if not (group.left_out or group.is_a_coefficient or group.is_a_loss)]
    _leave_out_twins(main, states)
    if not trusts_wording:
        for group in main:
            _reopen_if_worded(group)
    if states:
        unanswered = [group for group in main if not (group.left_out or group.is_answered)]
        still_open = [group for group in unanswered if not group.states]
        for group in still_open or unanswered:
            group.states = states
            group.is_answered = True
    return groups
