"""A standard's certificate from a Digital Calibration Certificate."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from django.db import transaction
from django.utils import timezone

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.certificates.own_coefficients import replace_coefficients
from labcal.common.errors import Refused
from labcal.equipment.models import CertifiedValue, Instrument, StandardCertificate
from labcal.equipment.services import add_certificate, record_event
from labcal.importers.dcc import Dcc, Quantity, Result, phrases
from labcal.importers.dcc.columns import whole_of
from labcal.importers.dcc.meaning import Basis
from labcal.instrument_types.selectors import added_functions
from labcal.onboarding.dcc_coefficients import Figures, coefficients_in
from labcal.onboarding.dcc_quantities import Answer, ResultGroup, decide
from labcal.onboarding.dcc_rows import DIFFERENCES, Supplied, is_pure, is_reactive, joined, level_of
from labcal.onboarding.value_cells import ValueFields
from labcal.onboarding.value_import import identity_of, oddities_of
from procedures.gum.units import compatible
from procedures.references.functions import folded
from procedures.references.quantity import Quantity as Level
from procedures.references.quantity import number_text

MOST_NAMED = 10
Taken = list[tuple[Result, ValueFields]]  # each result that enters the register, with its certified value


@dataclass
class Understanding:
    """What the register would hold of a DCC."""

    dcc: Dcc
    groups: list[ResultGroup]
    values: list[ValueFields] = field(default_factory=list)
    temperature: str = ""  # that all the values share
    was_adjusted: bool = False
    coefficients: list[tuple[Level, Figures]] = field(default_factory=list)
    alarms: list[str] = field(default_factory=list)  # reasons to doubt the whole file
    remarks: list[str] = field(default_factory=list)
    questions: list[tuple[ResultGroup | None, Refused]] = field(default_factory=list)  # each stops the import

    @property
    def warnings(self) -> list[str]:
        return [*self.alarms, *self.remarks]


def _about_the_file(dcc: Dcc, standard: Instrument) -> tuple[list[str], list[str]]:
    """The alarms, and the other warnings."""
    alarms = [str(signature) for signature in dcc.signatures if signature.holds is False]
    if dcc.serials and folded(standard.serial) not in map(folded, dcc.serials):
        alarms.append(
            f"The file is for serial number {', '.join(dcc.serials)}, but this standard is {standard.serial}."
        )
    remarks = [warning for warning in dcc.warnings if warning not in alarms]
    held = set(standard.standard_certificates.filter(withdrawn=False).values_list("number", flat=True))
    if dcc.number in held:
        remarks.append(f"This standard already has a certificate {dcc.number}.")
    if dcc.replaces in held:
        remarks.append(f"It replaces certificate {dcc.replaces}. Withdraw that one.")
    if dcc.due_on and dcc.due_on < timezone.localdate():
        remarks.append(f"The file's due date, {dcc.due_on}, has passed.")
    return alarms, remarks


def _question_about(group: ResultGroup) -> Refused:
    figure = Quantity(group.first.value, group.first.unit)
    return Refused(
        f"Say what “{group.name}” states, such as its {figure}. {' '.join(group.possibilities)}", "states"
    )


def _is_of_an_unnamed_whole(group: ResultGroup) -> bool:
    """Whether it is relative, in a unit such as ppm that does not say of what. µΩ/Ω does."""
    first = group.first
    if first.from_labcal or group.states not in DIFFERENCES or not is_pure(first.unit) or not first.nominal:
        return False
    return first.of_the_range or not (whole_of(first.unit) or is_pure(first.nominal.unit))


def _may_be_a_deviation(result: Result) -> bool:
    if result.from_labcal or result.nominal is None or phrases.AC_DC.search(result.name):
        return False
    return bool(whole := whole_of(result.unit)) and compatible(whole, result.nominal.unit)


def _remarks_on(group: ResultGroup) -> Iterator[str]:
    if not group.is_answered:
        taken_as = f"“{group.name}” is taken as {group.reading_as(group.states)}."
        has_no_ref_type = group.first.basis is not Basis.REF_TYPE and group.states != "value"
        if group.is_signed_by_wording:
            yield f"By the wording alone, {taken_as}"
        elif has_no_ref_type or group.has_a_twin or _is_of_an_unnamed_whole(group):
            yield taken_as
    if group.is_a_loss:
        return
    first = group.first
    if not (first.range or level_of(first, group.supplied)):
        if not is_pure(first.unit):
            yield f"“{group.name}” has no nominal value, so it is taken to hold at every level."
        elif first.unit and group.states in DIFFERENCES:
            yield f"“{group.name}” has no nominal value, so it stays in {first.unit}, as a pure number."
    if group.states == "value" and _may_be_a_deviation(first):
        whole = whole_of(first.unit)
        yield f"“{group.name}” stays in {first.unit}, as a pure number, so it corrects no value in {whole}."
    for setting in first.settings:
        if not group.keeps(setting):
            named = f" ({setting.name})" if setting.name else ""
            yield f"“{group.name}” was measured at {setting.quantity}{named}, which the register does not keep."


def _take(understood: Understanding) -> Taken:
    """The file's first quantity must be usable. One of the others that is not is left out, with the reason."""
    taken: Taken = []
    groups = understood.groups
    main = next((group for group in groups if not group.left_out), None)
    for group in groups:
        if group.is_open:
            understood.questions.append((group, _question_about(group)))
        elif not (group.left_out or group.is_a_coefficient):
            try:
                taken += zip(group.results, group.rows(), strict=True)
            except Refused as refusal:
                if group is main or group.is_answered:
                    understood.questions.append((group, Refused(f"“{group.name}”: {refusal}", refusal.field)))
                    continue
                group.left_out = refusal.message
            else:
                understood.remarks += _remarks_on(group)
        if group.left_out:
            understood.remarks.append(f"“{group.name}” is left out. {group.left_out}")
    places = {id(result): place for place, result in enumerate(understood.dcc.results)}
    return sorted(taken, key=lambda pair: places[id(pair[0])])


def _by_point(taken: Taken, **regardless: str | bool) -> list[Taken]:
    """Groups the values by their point. The fields in `regardless` are set alike, so that they do not count."""
    added = added_functions()
    points: dict[tuple[object, ...], Taken] = defaultdict(list)
    for result, row in taken:
        points[identity_of(CertifiedValue(**{**row, **regardless}), added)].append((result, row))
    return list(points.values())


def _as_found_repeats_as_left(taken: Taken) -> bool:
    """Some laboratories print the same table twice for an item that they did not adjust."""
    repeats = []
    for same in _by_point(taken, before_adjustment=False):
        if any(row["before_adjustment"] and not result.from_labcal for result, row in same):
            has_a_later_value = any(not row["before_adjustment"] for _, row in same)
            values = {row["value"] for _, row in same}
            repeats.append(has_a_later_value and len(values) == 1)
    return bool(repeats) and all(repeats)


def _without_repetitions(taken: Taken, remarks: list[str]) -> Taken:
    if any(result.stage == "interim" for result, _ in taken):
        remarks.append("The results from between two adjustments are left out.")
        taken = [(result, row) for result, row in taken if result.stage != "interim"]
    if _as_found_repeats_as_left(taken):
        remarks.append("The results as found are the same as those as left, so no adjustment is recorded.")
        return [(replace(result, stage=""), row) for result, row in taken if not row["before_adjustment"]]
    return taken


def _tell_apart(taken: Taken, remarks: list[str]) -> None:
    """A budget takes one value at a point, so what distinguishes several goes into their variants."""
    for same in _by_point(taken, temperature=""):
        temperatures = {result.temperature for result, _ in same}
        names = [result.name.split(": ") for result, _ in same]
        for (result, row), parts in zip(same, names, strict=True):
            if len(temperatures) > 1 and result.temperature is not None:
                row["variant"] = joined(str(row["variant"]), f"{number_text(result.temperature)} °C")
            elif not result.from_labcal:
                own = [part for part in parts if not all(part in other for other in names)]
                row["variant"] = joined(str(row["variant"]), *own)
    for same in _by_point(taken, temperature=""):
        if len(same) > 1:
            remarks.append(
                f"There are {len(same)} values at {CertifiedValue(**same[0][1])}, so a budget cannot use it."
            )


def _not_current(taken: Taken) -> Iterator[str]:
    if taken and all(row["before_adjustment"] for _, row in taken):
        yield "All the results are from before an adjustment, so none of them is current."
        return
    lost = [
        str(CertifiedValue(**same[0][1]))
        for same in _by_point(taken, before_adjustment=False, temperature="")
        if all(row["before_adjustment"] and not result.from_labcal for result, row in same)
    ]
    if lost:
        named = "; ".join(lost[:MOST_NAMED]) + (" and more" if len(lost) > MOST_NAMED else "")
        yield f"These points were measured only before the adjustment, so they have no current value: {named}."


def _take_coefficients(understood: Understanding, standard: Instrument) -> None:
    groups = [group for group in understood.groups if group.is_a_coefficient and not group.left_out]
    if not groups:
        return
    coefficients = list(coefficients_in([result for group in groups for result in group.results]))
    later = standard.standard_certificates.filter(
        withdrawn=False, calibrated_on__gt=understood.dcc.date or date.max
    )
    if not coefficients:
        understood.remarks.append("α and β are taken only together, so the standard keeps those that it has.")
    elif later.exists() and standard.characteristics.filter(name="alpha").exists():
        understood.remarks.append(
            "The standard has a later certificate, so it keeps the α and β that it has."
        )
    else:
        understood.coefficients = coefficients
        understood.remarks.append("Its α and β become the standard's, in place of any earlier ones.")


def _other_quantity(standard: Instrument, values: Sequence[ValueFields]) -> Refused | None:
    held = CertifiedValue.objects.filter(certificate__standard=standard, certificate__withdrawn=False)
    units = set(held.values_list("unit", flat=True))
    stated = {str(value["unit"]) for value in values}
    if not (units and stated) or any(compatible(ours, theirs) for ours in units for theirs in stated):
        return None
    return Refused(
        f"The results are in {values[0]['unit'] or 'no unit'}, but this standard is certified in"
        f" {', '.join(sorted(unit or 'no unit' for unit in units))}."
    )


def understand(
    dcc: Dcc,
    standard: Instrument,
    *,
    nominal: Quantity | None = None,
    states: str = "",
    function: str = "",
    answers: Mapping[str, Answer] | None = None,
    trusts_wording: bool = False,
) -> Understanding:
    """`nominal` serves the results that state none. `answers` are by the name of a quantity.

    With `trusts_wording`, a sign that only names tell gives a warning in place of a question.
    """
    supplied = Supplied(
        [nominal] if nominal else [],
        of_the_item=dcc.nominal,
        function=function,
        has_reactance=any(is_reactive(result.unit) for result in dcc.results),
    )
    alarms, remarks = _about_the_file(dcc, standard)
    groups = decide(dcc, standard.serial, supplied, states, answers or {}, trusts_wording=trusts_wording)
    understood = Understanding(dcc, groups, alarms=alarms, remarks=remarks)
    taken = _without_repetitions(_take(understood), remarks)
    _tell_apart(taken, remarks)
    _take_coefficients(understood, standard)
    values = [row for _, row in taken]
    understood.values = values
    understood.was_adjusted = any(result.stage for result, _ in taken)
    remarks += _not_current(taken)
    remarks += dict.fromkeys(
        f"{oddity}." for value in values for oddity in oddities_of(CertifiedValue(**value))
    )
    if refusal := _other_quantity(standard, values):
        understood.questions.append((None, refusal))
    if len({result.temperature for result, _ in taken}) == 1:
        understood.temperature = str(values[0]["temperature"])
        for value in values:
            value["temperature"] = ""
    return understood


@transaction.atomic
def add_from_dcc(
    *,
    actor: User,
    standard: Instrument,
    file: tuple[str, bytes],
    understood: Understanding,
    valid_until: date | None = None,
    temperature: str = "",
    meets_specification: bool = False,
) -> StandardCertificate:
    dcc = understood.dcc
    if dcc.date is None:
        raise Refused("The file has no date of calibration. Enter this certificate by hand.")
    if understood.questions:
        raise understood.questions[0][1]
    if not understood.values and not meets_specification:
        cause = (
            "All the file's results are left out."
            if dcc.results
            else "The file has no result with an uncertainty."
        )
        raise Refused(
            f"{cause} Say that the standard meets its specification, or enter this certificate by hand."
        )
    if meets_specification and dcc.failed:
        raise Refused("The certificate says that the item failed.", "meets_specification")
    certificate = add_certificate(
        actor=actor,
        standard=standard,
        number=dcc.number,
        issuer=dcc.issuer,
        calibrated_on=dcc.date,
        valid_until=valid_until or dcc.due_on,
        scan=file,
        temperature=temperature or understood.temperature,
        meets_specification=meets_specification,
        traceable=dcc.traceable and not dcc.simulated,
        values=understood.values,
    )
    if understood.was_adjusted and not standard.events.filter(kind="adjusted", on=dcc.date).exists():
        note = f"Certificate {certificate} says so."
        record_event(actor=actor, instrument=standard, kind="adjusted", on=dcc.date, note=note)
    for nominal, figures in understood.coefficients:
        replace_coefficients(actor, standard, nominal, figures)
    source = {"Source": file[0], "Warnings": " ".join(understood.warnings) or "None"}
    audit.log(actor=actor, record=certificate, action="imported the values of", after=source, parent=standard)
    return certificate
