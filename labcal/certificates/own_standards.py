"""Our certificate for our own standard becomes its next one, so uncertainty flows down the chain."""

from collections.abc import Iterator

from labcal.accounts.models import Laboratory, User
from labcal.audit import services as audit
from labcal.budgets.figures import printed
from labcal.calibrations.loading import planned_points
from labcal.calibrations.models import Session
from labcal.calibrations.record import FurtherRecord, PointRecord, Record
from labcal.calibrations.selectors import points_of, procedure_of
from labcal.certificates.models import Certificate
from labcal.certificates.own_coefficients import enter_coefficients, withdraw_coefficients
from labcal.equipment import services as equipment
from labcal.equipment.models import StandardCertificate
from procedures.calibration import adjustment
from procedures.calibration.named_values import name_at
from procedures.catalog.declaration import POINT_UNIT, Measurement
from procedures.gum.result_json import ResultJson
from procedures.references import freedom

FAILED = "Failed in {certificate}."
PASSIVE = ("Resistance", "Capacitance", "Inductance")
LONGEST_NAME = 60  # of a certified value's function or variant
# The fields that say what a certified value is, and where it holds.
MEANING = (
    "function",
    "variant",
    "direction",
    "nominal",
    "unit",
    "frequency",
    "range",
    "temperature",
    "dof",
    "states",
    "value",
    "U",
    "k",
)


def registered_points(record: Record) -> list[PointRecord]:
    """The points that become certified values, in the order of those values."""
    return [point for point in record["points"] if point["final"] and point["result"]]


def _variant(point: PointRecord) -> str:
    """A decade box keeps its residual in use, so its values must say if they are stated without it."""
    variant = ", ".join(part for part in (point["variant"], point["test_level"]) if part)
    is_passive = point["direction"] == "source" and point["function"] in PASSIVE
    if not (is_passive and "zero" in point["data"]):
        return variant[:LONGEST_NAME]
    note = ", less its zero" if variant else "less its zero"
    return variant[: LONGEST_NAME - len(note)] + note


def _where(point: PointRecord, measurement: Measurement) -> dict[str, str]:
    if measurement.result_unit == POINT_UNIT:
        return {
            "function": point["function"],
            "variant": _variant(point),
            "nominal": point["nominal"],
            "states": measurement.states,
        }
    # The register keeps the level of a relative result, such as µV/V at 1 V, in words.
    return {
        "function": f"{point['quantity']} {point['nominal']} {point['unit']}".strip()[:LONGEST_NAME],
        "states": "error" if point["nominal"] else measurement.states,
    }


def _stated(result: ResultJson) -> dict[str, str]:
    figures = printed(result)
    dof = freedom.to_state(result["dof"], figures.k)
    return {"value": figures.value, "U": figures.U, "k": figures.k, "dof": dof}


def registered_further(session: Session, record: Record) -> Iterator[tuple[PointRecord, FurtherRecord]]:
    """The further results that become certified values, in the order of the values."""
    procedure = procedure_of(session)
    for point in registered_points(record):
        declared = procedure.measurement(point["measurement"]).further
        certified = {further.name for further in declared if further.is_certified}
        for further in point.get("further_results", ()):
            if further["name"] in certified:
                yield point, further


def _further_value(point: PointRecord, further: FurtherRecord) -> dict[str, str]:
    return {
        "function": name_at(further["label"], point["nominal"], point["unit"])[:LONGEST_NAME],
        "states": "value",
        "direction": point["direction"],
        "unit": further["unit"],
        "frequency": point["frequency"],
        "temperature": point["temperature"],
        **_stated(further["result"]),
    }


def _values(session: Session, record: Record) -> Iterator[dict[str, str]]:
    procedure = procedure_of(session)
    planned = planned_points(procedure, list(points_of(session)))
    places = {point.id: adjustment.place_of(point) for point in planned}
    results = {point["id"]: point["result"] for point in record["points"]}
    # Reversed, so that the first measurement counts where a point was measured twice as found.
    as_found = {places[point.id]: results[point.id] for point in reversed(adjustment.as_found(planned))}
    for point in registered_points(record):
        result = point["result"]
        assert result
        before = as_found.get(places[point["id"]]) if point["stage"] in ("as-left", "unaffected") else None
        yield {
            **_where(point, procedure.measurement(point["measurement"])),
            "direction": point["direction"],
            "unit": point["result_unit"],
            "frequency": point["frequency"],
            "range": point["range"],
            "temperature": point["temperature"],
            "as_found": printed(before).value if before else "",
            **_stated(result),
        }
    for point, further in registered_further(session, record):
        yield _further_value(point, further)


def _follow_verdict(actor: User, certificate: Certificate, record: Record) -> None:
    """A standard that fails leaves service. It returns if an amendment shows that it did not fail after all."""
    standard = certificate.instrument
    day = certificate.measured_on
    if "fail" in record["verdict"]:
        note = FAILED.format(certificate=certificate)
        equipment.record_event(actor=actor, instrument=standard, kind="withdrawn", on=day, note=note)
    elif certificate.replaces:
        last = standard.events.filter(kind__in=("withdrawn", "returned")).last()
        if last and last.note == FAILED.format(certificate=certificate.replaces):
            note = f"{certificate} replaces {certificate.replaces}, in which it failed."
            equipment.record_event(actor=actor, instrument=standard, kind="returned", on=last.on, note=note)


def _follow_adjustment(actor: User, certificate: Certificate, record: Record) -> None:
    """An amendment keeps the adjustment's event, unless it corrects the day or says that there was none."""
    standard = certificate.instrument
    day = certificate.measured_on
    old = certificate.replaces
    if old and old.session.adjustment:
        if record["adjustment"] and old.measured_on == day:
            return
        for event in standard.events.filter(kind="adjusted", on=old.measured_on, note=old.session.adjustment):
            audit.delete(actor=actor, record=event, reason=f"{certificate} replaces {old}.", parent=standard)
    if record["adjustment"]:
        equipment.record_event(
            actor=actor, instrument=standard, kind="adjusted", on=day, note=record["adjustment"]
        )


def _hand_over(actor: User, old: StandardCertificate, new: StandardCertificate) -> None:
    """An amendment that changes no value casts no doubt on what rests on the certificate that it replaces."""
    if list(old.values.values_list(*MEANING)) == list(new.values.values_list(*MEANING)):
        new.supports.add(*old.supports.all())
        for doubted in StandardCertificate.objects.filter(doubted_because_of=old):
            equipment.clear_doubt(
                actor=actor, certificate=doubted, reason=f"{new} replaces it with the same values."
            )


def enter_in_register(actor: User, certificate: Certificate, record: Record, laboratory: Laboratory) -> None:
    standard = certificate.instrument
    day = certificate.measured_on
    replaced = certificate.replaces.registered_as if certificate.replaces else None
    _follow_adjustment(actor, certificate, record)
    _follow_verdict(actor, certificate, record)
    entered = equipment.add_certificate(
        actor=actor,
        standard=standard,
        number=certificate.number,
        issuer=laboratory.name,
        calibrated_on=day,
        valid_until=certificate.due_on,
        issued_here=True,
        traceable=record["traceable"],
        precedes_adjustment=bool(replaced and replaced.precedes_adjustment and replaced.calibrated_on == day),
        values=list(_values(certificate.session, record)),
    )
    certificates_used = [used["certificate_id"] for used in record["standards"] if used["certificate_id"]]
    entered.rests_on.set([*certificates_used, *certificate.session.found_later])
    if replaced:
        _hand_over(actor, replaced, entered)
    certificate.registered_as = entered
    if certificate.replaces:
        withdraw_coefficients(actor, certificate.replaces)
    enter_coefficients(actor, certificate, record)
