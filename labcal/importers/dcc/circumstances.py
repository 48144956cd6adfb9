"""What holds for the results inside an element. What is stated closer to a result comes first."""

from dataclasses import dataclass, field, replace
from decimal import Decimal

from labcal.importers.dcc import phrases, vocabulary
from labcal.importers.dcc.columns import DIFFERENCES, Column, Role, column_of, names_of
from labcal.importers.dcc.document import Element, clues, find, find_all, name_of, ref_types, text, wording
from labcal.importers.errors import FileError
from procedures.gum.units import compatible, convert

STAGES = {
    "beforeAdjustment": "as-found",
    "beforeRepair": "as-found",
    "afterAdjustment": "as-left",
    "afterRepair": "as-left",
}
_DECLARED = (vocabulary.FUNCTION, vocabulary.VARIANT, vocabulary.DIRECTION, vocabulary.STAGE)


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
        conditions = list(find_all(holder, "influenceConditions/influenceCondition"))
        figures = [
            (condition, column) for condition in conditions for column in _columns(condition, warnings)
        ]
        temperatures = _temperatures(figures)
        if len(temperatures) > 1:
            warnings.append(
                "The conditions state several temperatures, so none is taken for the calibration's."
            )
        temperature = min(temperatures) if len(temperatures) == 1 else None
        settings = _settings(figures, of_a_table=name_of(holder) in ("list", "quantity"))
        is_named = name_of(holder) in ("result", "list", "quantity")
        items = {self.serials[name] for name in (holder.get("refId") or "").split() if name in self.serials}
        in_words = [
            " ".join([names_of(condition), *column.words]) for condition, column in figures if column.words
        ]
        in_words += [text(words) for condition in conditions for words in find_all(condition, "data/text")]
        return replace(
            self,
            names=(*self.names, wording(find(holder, "name"))) if is_named else self.names,
            headings=(names_of(holder), *self.headings),
            remarks=(names_of(holder), clues(holder), *in_words, *self.remarks),
            columns=(*_frequencies(figures), *settings, *_freedom(holder, warnings), *self.columns),
            declared=self.declared | _declared(holder),
            ref_types=self.ref_types | set(ref_types(holder)),
            temperature=temperature if temperatures else self.temperature,
            stage=_stage(conditions, warnings) or self.stage,
            serial=items.pop() if len(items) == 1 else self.serial,
        )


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
    stages = {
        "as-left" if holds_earlier_results(condition) else _status(condition) for condition in conditions
    } - {""}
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


def _as_condition(condition: Element, column: Column, role: Role) -> Column:
    name = wording(find(condition, "name"))
    return replace(column, name=column.name or name, role=role, is_a_condition=True)


def _about(condition: Element, column: Column) -> str:
    return " ".join([*ref_types(condition), names_of(condition), clues(column.element)])


def _of_the_signal(figures: list[tuple[Element, Column]], *units: str) -> list[tuple[Element, Column]]:
    return [
        (condition, column)
        for condition, column in figures
        if column.forms
        and any(compatible(column.unit, unit) for unit in units)
        and vocabulary.CONDITION not in ref_types(condition)
        and not phrases.NOT_THE_SIGNAL.search(_about(condition, column))
    ]


def _frequencies(figures: list[tuple[Element, Column]]) -> list[Column]:
    """The test frequency may be stated once, among the conditions."""
    return [_as_condition(*figure, Role.FREQUENCY) for figure in _of_the_signal(figures, "Hz")]


def _is_a_temperature(condition: Element, column: Column) -> bool:
    """Of the item or its surroundings, and no difference of temperatures."""
    if not column.forms or not compatible(column.unit, "°C"):
        return False
    about = _about(condition, column)
    is_a_spread = phrases.SPREAD.search(clues(column.element) if column.name else about)
    return not (is_a_spread or phrases.OF_ANOTHER_THING.search(about))


def _settings(figures: list[tuple[Element, Column]], *, of_a_table: bool) -> list[Column]:
    """A test current or voltage, and a table's temperature for each of its rows."""
    stated = _of_the_signal(figures, "A", "V")
    if of_a_table:
        stated += [
            (condition, column)
            for condition, column in figures
            if _is_a_temperature(condition, column) and len(column.forms[0]) > 1
        ]
    return [_as_condition(*figure, Role.CONDITION) for figure in stated]


def _temperatures(figures: list[tuple[Element, Column]]) -> set[Decimal]:
    """That of the item comes before that of the room, and either before its extremes."""
    ranked: dict[tuple[bool, bool], set[Decimal]] = {}
    for condition, column in figures:
        if not _is_a_temperature(condition, column):
            continue
        about = _about(condition, column)
        rank = not phrases.OF_THE_ITEM.search(about), bool(phrases.EXTREME.search(about))
        stated = (real for real in column.forms[0] if real.value is not None and compatible(real.unit, "°C"))
        ranked.setdefault(rank, set()).update(
            convert(real.value or Decimal(0), real.unit, "°C") for real in stated
        )
    return ranked[min(ranked)] if ranked else set()


def _freedom(holder: Element, warnings: list[str]) -> list[Column]:
    return [
        replace(column_of(quantity, warnings), role=Role.FREEDOM)
        for about in find_all(holder, "measurementMetaData/metaData")
        for quantity in find_all(about, "data/quantity")
        if phrases.FREEDOM.search(f"{clues(about)} {clues(quantity)}")
    ]


def _declared(holder: Element) -> dict[str, str]:
    return {
        ref_type: wording(find(about, "declaration"))
        for about in find_all(holder, "measurementMetaData/metaData")
        for ref_type in ref_types(about)
        if ref_type in _DECLARED
    }
