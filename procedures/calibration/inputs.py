"""The value of each field of a measurement at one test point, with where it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from procedures.calibration import entries, roles
from procedures.calibration.cells import cells_of
from procedures.calibration.named_values import named_value
from procedures.calibration.outcome import Input
from procedures.calibration.plan import Calibration, Point
from procedures.catalog.declaration import ITEM, Field, Measured, Origin
from procedures.catalog.figures import Figure
from procedures.gum import RequestError, parse_input
from procedures.problems import Cause, Problem, Unresolved
from procedures.references.characteristics import TERMS
from procedures.references.lookup import resolve
from procedures.references.resolved import Estimate, Resolved, Use

# A request may state these in another form, so their fields are optional. A calibration needs them.
ALWAYS_NEEDED = (Figure.DRIFT, Figure.SPECIFICATION, "drift_limit")
AT_THE_BENCH = "Entered at the bench"


def _as_request(resolved: Resolved) -> object:
    value = resolved.value
    if isinstance(value, Estimate):
        return value.to_json()
    if isinstance(value, tuple):
        return [step.to_json() for step in value]
    return value


@dataclass(frozen=True)
class Sources:
    """Where the fields of one test point get their values."""

    calibration: Calibration
    point: Point
    uses: Mapping[str, Use]

    def input(self, field: Field) -> tuple[Input | None, tuple[Problem, ...]]:
        """The field's value, and the problems met in getting it.

        There is neither where the field is optional and has no value, or where its standard is not chosen.
        """
        unit = field.unit_at(self.point.at.unit)
        stated = None
        problems: tuple[Problem, ...] = ()
        try:
            stated = self._stated(field, unit)
        except Unresolved as unresolved:
            problems = unresolved.problems
        if stated and stated.resolved:
            problems = stated.resolved.problems
        is_absent = stated is None and all(problem.cause.code == "missing" for problem in problems)
        if field.at_least and (stated or is_absent):
            measured = self._measured(field, field.at_least, unit)
            if measured and stated is None:
                return measured, ()
            if measured and stated and measured.number > stated.number:
                warning = Cause.MEASURED_IS_LARGER.of(
                    label=field.label, measured=f"{measured.number:.3g}", stated=f"{stated.number:g}"
                )
                return replace(measured, instrument=stated.instrument, resolved=stated.resolved), (warning,)
        if is_absent and not field.required and field.figure not in ALWAYS_NEEDED:
            return None, ()
        return stated, problems

    def _stated(self, field: Field, unit: str) -> Input | None:
        if field.origin is Origin.OPTION:
            value = self.calibration.set_up.options.get(field.name)
            return None if value is None else Input(field, unit, value, "Set for the calibration")
        if field.origin is Origin.POINT:
            return self._of_point(field, unit)
        if field.origin is Origin.AMBIENT:
            return self._excursion(field, unit)
        if (typed := self._typed(field, self.point)) is not None:
            return Input(field, unit, typed, AT_THE_BENCH)
        if field.origin is Origin.TYPED and field.required:
            raise Unresolved(Cause.NOT_ENTERED.of(label=field.label))
        if field.origin is Origin.REGISTER and field.role in self.uses:
            use = self._use(field)
            if field.certified_as:
                resolved = named_value(use, field.certified_as, unit)
            else:
                resolved = resolve(use, field.figure, unit)
            return Input(field, unit, _as_request(resolved), resolved.source, use.instrument, resolved)
        return None

    def _typed(self, field: Field, point: Point) -> entries.Typed | None:
        cells = cells_of(field, self.calibration.set_up.options, point.at.unit)
        return entries.typed_value(field, cells, point.entries)

    def _use(self, field: Field) -> Use:
        """A specification that is typed at the bench replaces a data sheet's row whole: their terms never mix."""
        use = self.uses[field.role]
        if field.role != ITEM or field.figure not in (*TERMS, Figure.TOLERANCE_STEP):
            return use
        measurement = self.calibration.set_up.procedure.measurement(self.point.measurement)
        terms = {other.name for other in measurement.fields if other.role == ITEM and other.figure in TERMS}
        if not any(entry.field in terms and not entry.excluded for entry in self.point.entries):
            return use
        return replace(use, instrument=replace(use.instrument, own_data_sheet=None, type_data_sheet=None))

    def _of_point(self, field: Field, unit: str) -> Input | None:
        at = self.point.at
        if field.name == "frequency":
            value = at.frequency
        else:
            quantities = {"nominal": at.level, "range": at.range, "test_level": self.point.test_level}
            quantity = quantities[field.name]
            value = quantity.to(unit) if quantity else None
        return None if value is None else Input(field, unit, float(value), "Test point")

    def _excursion(self, field: Field, unit: str) -> Input | None:
        item = self.uses[ITEM]
        if item.temperatures is None or item.at.temperature is None:
            return None
        side = item.temperatures.below if field.name == "temperature_below" else item.temperatures.above
        return Input(field, unit, float(side(item.at.temperature)), "Recorded temperature")

    def _measured(self, field: Field, measured: Measured, unit: str) -> Input | None:
        """The largest value that follows from the readings of the other points at this frequency."""
        fields = self.calibration.set_up.procedure.measurement(measured.measurement).fields
        series = next(other for other in fields if other.name == measured.field)
        values = []
        for point in self.calibration.points:
            if point.measurement != measured.measurement or point.at.frequency != self.point.at.frequency:
                continue
            try:
                typed = self._typed(series, point)
                if typed is not None:
                    corrected = parse_input(typed, "").value + self._correction(measured, point)
                    values.append(measured.convert(corrected))
            except (Unresolved, RequestError, ArithmeticError):
                continue  # that point reports it
        if not values:
            return None
        return Input(field, unit, max(values), f"From “{series.label}” at this frequency")

    def _correction(self, measured: Measured, point: Point) -> float:
        """The correction of that point's readings. Zero while it is unknown, which that point reports."""
        measurement = self.calibration.set_up.procedure.measurement(measured.measurement)
        field = next((field for field in measurement.fields if field.name == measured.correction), None)
        if field is None:
            return 0
        register = self.uses[ITEM].register
        point = replace(point, at=roles.item_point(self.calibration, register, point))
        uses = roles.uses_at(self.calibration, register, point, measurement)
        correction, _ = Sources(self.calibration, point, uses).input(field)
        return correction.number if correction else 0
