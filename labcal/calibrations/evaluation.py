"""One test point: its readings and the register's figures on the measurement date, to a budget."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import F, Q

from labcal.budgets.figures import estimate
from labcal.calibrations import typed
from labcal.calibrations.cells import cells_of
from labcal.calibrations.models import Assignment, Coverage, Point, Reading, Session
from labcal.calibrations.record import PointRecord, objection
from labcal.calibrations.selectors import options_of, procedure_of
from labcal.common.models import decimal_or_none
from labcal.equipment.matching import NotInRegister, WorkingPoint
from labcal.equipment.models import Instrument
from labcal.equipment.register import Register, Use
from labcal.methods.scope import Scope
from procedures.catalog.declaration import ITEM, POINT_UNIT, Field, Kind, Measurement, Origin, Role
from procedures.catalog.figures import CHARACTERISTICS, Figure
from procedures.gum import RequestError, evaluate, parse_input, parse_request
from procedures.gum.decimals import decimal
from procedures.requests import build_model

COVERAGES: dict[str, dict[str, Any]] = {
    Coverage.K_2: {"k": 2},
    Coverage.K_3: {"k": 3},
    Coverage.T_95: {"p": 0.9545},
    Coverage.T_99: {"p": 0.99},
    Coverage.RECTANGULAR_95: {"p": 0.95, "distribution": "rectangular"},
    Coverage.RECTANGULAR_99: {"p": 0.99, "distribution": "rectangular"},
}
Standards = dict[str, Instrument]
Figures = tuple[Register, Scope]


def figures_on(day: date) -> Figures:
    return Register(day), Scope(day)


def _object(
    record: PointRecord,
    code: str,
    message: str,
    instrument: Instrument | None = None,
    characteristic: str = "",
) -> None:
    found = objection(
        code,
        f"{record['label']}: {message}",
        point_id=record["id"],
        instrument_id=instrument.pk if instrument else None,
        characteristic=characteristic,
    )
    if found not in record["objections"]:
        record["objections"].append(found)


def working_point(point: PointRecord, measurement: Measurement) -> WorkingPoint:
    # Pure numbers are told apart by their quantity alone: a VSWR must never serve as an efficiency.
    function = point["quantity"] if measurement.result_unit == "" else point["function"]
    nominal, frequency, span = map(decimal_or_none, (point["nominal"], point["frequency"], point["range"]))
    return WorkingPoint(point["unit"], nominal, frequency, span, function)


class Evaluator:
    """`uses` gathers every standard that the evaluated points rest on, with the parts it played."""

    def __init__(self, session: Session, figures: Figures | None = None) -> None:
        self.session, self.procedure, self.options = session, procedure_of(session), options_of(session)
        self.register, self.scope = figures or figures_on(session.measured_on)
        self.uses: dict[int, tuple[Use, set[str]]] = {}
        self.warnings: set[str] = set()

    def point(
        self,
        point: Point,
        readings: Iterable[Reading] | None = None,
        assignments: Iterable[Assignment] | None = None,
    ) -> PointRecord:
        """`readings` have their author's name as `by`. `assignments` include those of the whole session."""
        measurement = self.procedure.measurement(point.measurement)
        if readings is None:
            readings = point.readings.annotate(by=F("entered_by__name"))
        if assignments is None:
            assignments = self.session.assignments.filter(Q(point=None) | Q(point=point)).select_related(
                "standard"
            )
        roles = {role.name: role for role in self.procedure.roles_of(measurement)}
        chosen = {one.role: one.standard for one in sorted(assignments, key=lambda one: bool(one.point_id))}
        standards = {name: chosen[name] for name in roles if name in chosen}
        cells = [cell for field in measurement.fields for cell in cells_of(field, self.options, point.unit)]
        limits = [float(limit) if limit else None for limit in (point.lower, point.upper)]
        record: PointRecord = {
            "id": point.pk,
            "label": str(point),
            "measurement": point.measurement,
            "quantity": measurement.quantity(point.unit, bool(point.frequency)),
            "function": point.function,
            "nominal": point.nominal,
            "unit": point.unit,
            "frequency": point.frequency,
            "range": point.range,
            "stage": point.stage,
            "result_unit": measurement.unit_at(point.unit),
            "standards": {name: one.pk for name, one in standards.items()},
            "readings": typed.reading_records(readings, cells),
            "series": [],
            "data": {},
            "sources": [],
            "shown": [],
            "tolerance": limits if point.lower or point.upper else None,
            "request": None,
            "result": None,
            "warnings": [],
            "in_scope": None,
            "capability": "",
            "objections": [],
        }
        at = working_point(record, measurement)
        self.register.expect([self.session.instrument_id, *record["standards"].values()])
        if any(field.figure == Figure.CHAIN_STEPS for field in measurement.fields):
            self.register.expect(step.source_id for step in self.register.steps)
        for role in roles.values():
            self._check_role(record, role, standards.get(role.name), at)
        for field in measurement.fields:
            if field.applies(self.options):
                self._fill(record, field, at, roles.get(field.role), standards)
        if not record["objections"]:
            try:
                self._compute(record, measurement)
            except RequestError as error:
                labels = {f"data.{field.name}": f"{field.label}: " for field in measurement.fields}
                _object(
                    record, "budget", labels.get(".".join(error.field.split(".")[:2]), "") + error.message
                )
        return record

    def _rest_on(self, use: Use, label: str) -> None:
        known, labels = self.uses.get(use.instrument.pk, (use, set()))
        self.uses[use.instrument.pk] = (use if use.certificate else known, labels | {label})

    def _check_role(
        self, record: PointRecord, role: Role, standard: Instrument | None, at: WorkingPoint
    ) -> None:
        if standard is None:
            _object(record, "no-standard", f"Choose the “{role.label}”.")
            return
        self._rest_on(self.register.use(standard, needs_certificate=role.needs_certificate), role.label)
        if role.same_type_as_item and standard.model != self.session.instrument.model:
            self.warnings.add(f"{standard} is of another type than the item.")
        if role.certified_at_point:
            try:
                self.register.figure(standard, Figure.LAST_DIGIT, at, at.unit)
            except NotInRegister as gap:
                _object(record, gap.code, gap.message, standard)

    def _fill(
        self, record: PointRecord, field: Field, at: WorkingPoint, role: Role | None, standards: Standards
    ) -> None:
        unit = field.unit_at(at.unit)
        value, text = None, "Entered at the bench"
        instrument = certificate = None
        try:
            if field.origin is Origin.OPTION:
                value, text = self.options.get(field.name), "Set for the calibration"
            elif field.origin is Origin.POINT:
                stated = getattr(at, field.name)
                value, text = None if stated is None else float(stated), "Test point"
            elif cells := cells_of(field, self.options, at.unit):
                expected = float(at.nominal) if at.nominal is not None and field.unit == POINT_UNIT else None
                if field.kind is Kind.SERIES and (
                    series := typed.screen(field, unit, record["readings"], expected)
                ):
                    record["series"].append(series)
                value = typed.value_of(field, cells, record["readings"])
                if value is None and field.origin is Origin.TYPED and field.required:
                    raise typed.Incomplete(f"Enter “{field.label}”.")
            if value is None and field.origin is Origin.REGISTER:
                if not (
                    instrument := self.session.instrument if field.role == ITEM else standards.get(field.role)
                ):
                    return
                if role:  # the range is the item's, and says nothing about a standard
                    at = replace(at, range=None, nominal=at.nominal if role.at_nominal else None)
                found = self.register.figure(instrument, field.figure, at, unit)
                value, text = found.value, found.source
                for use in found.rests_on:
                    self._rest_on(use, "Transfer chain")
                if field.figure not in CHARACTERISTICS:
                    certificate = (
                        found.rests_on[0] if found.rests_on else self.register.use(instrument)
                    ).certificate
        except typed.Incomplete as gap:
            _object(record, "readings", str(gap))
        except NotInRegister as gap:
            # A standard's drift is optional only in a request, which may state a limit instead.
            if field.required or gap.code != "missing" or field.figure in (Figure.DRIFT, "drift_limit"):
                hint = " Add it there, or enter it at this point." if field.role == ITEM else ""
                _object(record, gap.code, gap.message + hint, instrument, gap.characteristic)
        if value is not None:
            record["data"][field.name] = value
            record["sources"].append(
                {
                    "field": field.name,
                    "label": field.label,
                    "unit": unit,
                    "text": text,
                    "figure": str(field.figure) if instrument else "",
                    "instrument_id": instrument.pk if instrument else None,
                    "certificate_id": certificate.pk if certificate else None,
                }
            )

    def _compute(self, record: PointRecord, measurement: Measurement) -> None:
        unit = record["result_unit"]
        model = build_model(measurement, record["data"], unit)
        words = {source["field"]: source["text"] for source in record["sources"]}
        inputs = {
            name: {
                **one,
                "source": words.get(one["source"], "" if one["source"] else "Fixed in the procedure"),
            }
            for name, one in model.request["inputs"].items()
        }
        request = {**model.request, "inputs": inputs, "coverage": COVERAGES[self.session.coverage]}
        if rule := self.session.decision_rule:
            if limits := record["tolerance"] or model.limits:
                request["conformity"] = {"rule": rule, "lower": limits[0], "upper": limits[1]}
            elif self.procedure.verification and self.procedure.verification.holds(self.options):
                _object(
                    record,
                    "tolerance",
                    "A verification needs tolerance limits, or the item's specification in the register.",
                )
        if self.scope.lines:
            level = (
                Decimal(record["nominal"])
                if record["nominal"]
                else decimal(evaluate(parse_request(request)).value)
            )
            found = self.scope.capability(
                record["quantity"], level, record["unit"], decimal_or_none(record["frequency"]), unit
            )
            record["in_scope"] = found is not None
            if found:
                request["minimum_U"], record["capability"] = found
        result = evaluate(parse_request(request)).to_json()
        record["warnings"] = [{"code": code, "message": message} for code, message in model.warnings]
        result["warnings"] += record["warnings"]
        record["request"], record["result"] = request, result
        for reason in model.unfit if result["statement"] else ("The uncertainty is zero.",):
            _object(record, "unfit", reason)
        for source in record["sources"]:
            if source["field"] in measurement.shown:
                entered = [
                    r["value"]
                    for r in record["readings"]
                    if r["field"] == source["field"] and r["value"] and not r["excluded"]
                ]
                mean = parse_input(record["data"][source["field"]], "").value
                text = entered[0] if len(entered) == 1 else estimate(mean, result["U"] * 10)
                record["shown"].append(
                    {"name": source["field"], "label": source["label"], "text": text, "unit": source["unit"]}
                )
