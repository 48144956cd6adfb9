"""What holds for the results inside an element. What is stated closer to a result comes first."""

from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import NamedTuple

from labcal.importers.dcc import phrases, vocabulary
from labcal.importers.dcc.columns import DIFFERENCES, Column, Role, column_of, names_of
from labcal.importers.dcc.document import Element, clues, find, find_all, name_of, ref_types, text, wording
from labcal.parsing.errors import FileError
from procedures.gum.units import compatible, convert

STAGES = {
    "beforeAdjustment": "as-found",
    "beforeRepair": "as-found",
    "afterAdjustment": "as-left",
    "afterRepair": "as-left",
}
_DECLARED = (vocabulary.FUNCTION, vocabulary.VARIANT, vocabulary.DIRECTION, vocabulary.STAGE)


class _Figure(NamedTuple):
    """A quantity that an influence condition states."""

    condition: Element
    column: Column

    @property
    def clues(self) -> str:
        return " ".join([*ref_types(self.condition), names_of(self.condition), clues(self.column.element)])

    def as_column(self, role: Role) -> Column:
        name = self.column.name or wording(find(self.condition, "name"))
        return replace(self.column, name=name, role=role, is_a_condition=True)


@dataclass(frozen=True)
class Circumstances:
    serials: dict[str, str]  # of the certificate's items, by their ids
    coverage_factor: Decimal | None = None  # that the certificate's text names
    item_direction: str = ""  # source or measure, by the item's name
    names: tuple[str, ...] = ()  # from the result inwards
    headings: tuple[str, ...] = ()  # the names in every language, the closest first
    remarks: tuple[str, ...] = ()  # those, and the descriptions and the conditions in words
    columns: tuple[Column, ...] = ()
    declared: dict[str, str] = field(default_factory=dict)  # by labcal's refTypes
    ref_types: frozenset[str] = frozenset()
    temperature: Decimal | None = None  # °C
    stage: str = ""  # by a condition's status
    serial: str | None = None

    def beside(self, columns: list[Column]) -> "Circumstances":
        return replace(self, columns=(*columns, *self.columns))

    def inside(self, holder: Element, warnings: list[str]) -> "Circumstances":
        """These circumstances, with what an element within their own adds or overrules."""
        conditions = list(find_all(holder, "influenceConditions/influenceCondition"))
        figures = [
            _Figure(condition, column) for condition in conditions for column in _columns(condition, warnings)
        ]
        temperature = self._temperature_under(figures, warnings)
        names = self.names
        if name_of(holder) in ("result", "list", "quantity"):
            names = (*names, wording(find(holder, "name")))
        settings = _settings(figures, of_a_table=name_of(holder) in ("list", "quantity"))
        return replace(
            self,
            names=names,
            headings=(names_of(holder), *self.headings),
            remarks=(names_of(holder), clues(holder), *_in_words(conditions, figures), *self.remarks),
            columns=(*_frequencies(figures), *settings, *_freedom(holder, warnings), *self.columns),
            declared=self.declared | _declared(holder),
            ref_types=self.ref_types | set(ref_types(holder)),
            temperature=temperature,
            stage=_stage(conditions, warnings) or self.stage,
            serial=self._serial_of(holder),
        )

    def _temperature_under(self, figures: list[_Figure], warnings: list[str]) -> Decimal | None:
        temperatures = _temperatures(figures)
        if len(temperatures) > 1:
            warnings.append(
                "The conditions state several temperatures, so none is taken for the calibration's."
            )
            return None
        return temperatures.pop() if temperatures else self.temperature

    def _serial_of(self, holder: Element) -> str | None:
        item_ids = (holder.get("refId") or "").split()
        serials = {self.serials[item_id] for item_id in item_ids if item_id in self.serials}
        return serials.pop() if len(serials) == 1 else self.serial


def _in_words(conditions: list[Element], figures: list[_Figure]) -> list[str]:
    """The conditions that are no numbers, such as “Connection: 4-wire”."""
    quantities = [
        " ".join([names_of(condition), *column.words]) for condition, column in figures if column.words
    ]
    texts = [text(words) for condition in conditions for words in find_all(condition, "data/text")]
    return quantities + texts


def _status(condition: Element) -> str:
    """Version 2 calls it the state."""
    return STAGES.get(text(condition, "status", "state"), "")


def holds_earlier_results(condition: Element) -> bool:
    """PTB's examples put the results from before an adjustment inside the condition that states it."""
    if _status(condition) != "as-found":
        return False
    columns = []
    for quantity in condition.iter("{*}quantity"):
        try:
            columns.append(column_of(quantity, []))
        except FileError:
            continue  # `_columns` or the reading of the results reports it
    results = (*DIFFERENCES, Role.MEASURED, Role.INDICATION)
    return any(column.role in results and (column.typed or column.role in DIFFERENCES) for column in columns)


def _stage(conditions: list[Element], warnings: list[str]) -> str:
    stages = set()
    for condition in conditions:
        if holds_earlier_results(condition):
            stages.add("as-left")  # the results outside it are the later ones
        elif status := _status(condition):
            stages.add(status)
    if len(stages) > 1:
        warnings.append(
            "The conditions are both from before and from after an adjustment. Check which the results are from."
        )
    return stages.pop() if len(stages) == 1 else ""


def _columns(condition: Element, warnings: list[str]) -> list[Column]:
    if holds_earlier_results(condition):
        return []
    columns = []
    for quantity in (*find_all(condition, "data/quantity"), *find_all(condition, "data/list/quantity")):
        try:
            columns.append(column_of(quantity, []))
        except FileError as error:
            warnings.append(
                f"The condition “{wording(find(condition, 'name'))}” is not read. {error.message}"
            )
    return columns


def _of_the_signal(figures: list[_Figure], *units: str) -> list[_Figure]:
    """Those in one of these units that describe the test signal, and not the mains or a filter."""
    return [
        figure
        for figure in figures
        if figure.column.forms
        and any(compatible(figure.column.unit, unit) for unit in units)
        and vocabulary.CONDITION not in ref_types(figure.condition)
        and not phrases.NOT_THE_SIGNAL.search(figure.clues)
    ]


def _frequencies(figures: list[_Figure]) -> list[Column]:
    """The test frequency may be stated once, among the conditions."""
    return [figure.as_column(Role.FREQUENCY) for figure in _of_the_signal(figures, "Hz")]


def _is_a_temperature(figure: _Figure) -> bool:
    """Whether it is the temperature of the item or its surroundings, and no difference of temperatures."""
    column = figure.column
    if not column.forms or not compatible(column.unit, "°C"):
        return False
    is_a_spread = phrases.SPREAD.search(clues(column.element) if column.name else figure.clues)
    return not (is_a_spread or phrases.OF_ANOTHER_THING.search(figure.clues))


def _settings(figures: list[_Figure], *, of_a_table: bool) -> list[Column]:
    """A test current or voltage, and a table's temperature for each of its rows."""
    settings = _of_the_signal(figures, "A", "V")
    if of_a_table:
        settings += [
            figure for figure in figures if _is_a_temperature(figure) and len(figure.column.forms[0]) > 1
        ]
    return [figure.as_column(Role.CONDITION) for figure in settings]


def _temperatures(figures: list[_Figure]) -> set[Decimal]:
    """In °C. That of the item comes before that of the room, and either before its extremes."""
    by_rank: dict[tuple[bool, bool], set[Decimal]] = {}
    for figure in filter(_is_a_temperature, figures):
        is_of_the_room = not phrases.OF_THE_ITEM.search(figure.clues)
        is_an_extreme = bool(phrases.EXTREME.search(figure.clues))
        temperatures = by_rank.setdefault((is_of_the_room, is_an_extreme), set())
        for real in figure.column.forms[0]:
            if real.value is not None and compatible(real.unit, "°C"):
                temperatures.add(convert(real.value, real.unit, "°C"))
    return by_rank[min(by_rank)] if by_rank else set()


def _freedom(holder: Element, warnings: list[str]) -> list[Column]:
    return [
        replace(column_of(quantity, warnings), role=Role.FREEDOM)
        for metadata in find_all(holder, "measurementMetaData/metaData")
        for quantity in find_all(metadata, "data/quantity")
        if phrases.FREEDOM.search(f"{clues(metadata)} {clues(quantity)}")
    ]


def _declared(holder: Element) -> dict[str, str]:
    return {
        ref_type: wording(find(metadata, "declaration"))
        for metadata in find_all(holder, "measurementMetaData/metaData")
        for ref_type in ref_types(metadata)
        if ref_type in _DECLARED
    }
