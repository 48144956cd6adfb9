"""Issued certificates whose results or verdicts would differ if they were computed now. None of them changes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from django.db.models import QuerySet
from django.urls import reverse

from labcal.budgets.curves import CurveFigures, figures_of
from labcal.calibrations.record import PointRecord, Record
from labcal.certificates import snapshots
from labcal.certificates.models import Certificate, Status
from labcal.common.errors import Refused
from labcal.jobs import services as jobs
from labcal.jobs.models import Job
from labcal.quality.recomputation import as_issued
from procedures.calibration.evaluation import evaluate
from procedures.calibration.outcome import Budget, Outcome, PointOutcome
from procedures.problems import Problem, Severity

OUTSIDE = "outside the accredited scope"
MOST_NOTED = 500


@dataclass(frozen=True)
class Difference:
    what: str  # a point, or a statement about the whole
    issued: str
    now: str

    def __str__(self) -> str:
        return f"{self.what}: issued as {self.issued}; now {self.now}"


def _stated(statement: str | None, verdict: str, in_scope: bool | None) -> str:
    return ", ".join(filter(None, (statement, verdict, OUTSIDE if in_scope is False else "")))


def _new_objections(problems: Iterable[Problem], record: Record) -> str:
    """Those that would stop the work now. What was accepted then stays accepted."""
    accepted = set()
    for departure in record["departures"]:
        accepted.add(departure["key"])
        accepted.add(departure["message"])  # the first formats had no keys
    return " ".join(
        problem.message
        for problem in problems
        if problem.cause.severity is not Severity.WARNS
        and accepted.isdisjoint((problem.key, problem.message))
    )


def _at_point(
    issued: PointRecord, now: PointOutcome, record: Record, claims_accreditation: bool
) -> Iterator[Difference]:
    statement = issued["result"]["statement"] if issued["result"] else None
    before = _stated(statement, issued["verdict"], issued["in_scope"])
    if objections := _new_objections(now.problems, record):
        yield Difference(issued["label"], before, f"stopped. {objections}")
    elif budget := now.budget:
        # A result that was not marked as outside a scope claimed nothing, unless accreditation was printed.
        in_scope = budget.in_scope if issued["in_scope"] is not None or claims_accreditation else None
        after = _stated(budget.result.statement, now.verdict, in_scope)
        if before != after:
            yield Difference(issued["label"], before, after)
        yield from _of_further(issued, budget)


def _of_further(issued: PointRecord, budget: Budget) -> Iterator[Difference]:
    now = {further.declared.name: further for further in budget.further}
    for stated in issued.get("further_results", ()):
        before = _stated(stated["result"]["statement"], "", stated["in_scope"])
        after = "none"
        if further := now.get(stated["name"]):
            in_scope = None if stated["in_scope"] is None else further.in_scope
            after = _stated(further.result.statement, "", in_scope)
        if before != after:
            yield Difference(f"{issued['label']}: {stated['label']}", before, after)


def _curve_text(figures: CurveFigures) -> str:
    return f"{figures['formula']}, with U = {', '.join(row['U'] for row in figures['table'])}"


def _of_curves(record: Record, outcome: Outcome) -> Iterator[Difference]:
    now = {frozenset(fitted.point_ids): fitted.curve for fitted in outcome.curves}
    for issued in record.get("curves", ()):
        curve = now.get(frozenset(issued["point_ids"]))
        before = _curve_text(issued)
        after = _curve_text(figures_of(curve)) if curve else "none"
        if before != after:
            yield Difference(f"Correction curve: {issued['label']}", before, after)


def _of_whole(record: Record, outcome: Outcome, claimed_traceability: bool) -> Iterator[Difference]:
    if objections := _new_objections(outcome.problems, record):
        yield Difference("The calibration", "complete", f"stopped. {objections}")
    if all(point.budget or point.outcome for point in outcome.points):
        verdicts = {
            "Verdict": (record["verdict"], outcome.verdict),
            "Verdict as found": (record["verdict_as_found"], outcome.verdict_as_found),
        }
        for what, (issued, now) in verdicts.items():
            if issued != now:
                yield Difference(what, issued or "none", now or "none")
        if claimed_traceability and not outcome.traceable:
            yield Difference("Traceability", "traceable", "not traceable")


def differences(certificate: Certificate) -> list[Difference]:
    """By today's rules and today's register, with the standards' certificates that it took."""
    data = snapshots.load(certificate)
    record = data["calibration"]
    try:
        outcome = evaluate(*as_issued(certificate, record))
    except Refused as refusal:
        return [Difference("The calibration", "complete", f"not computable. {refusal.message}")]
    now = {point.point.id: point for point in outcome.points}
    # Earlier formats printed traceability whatever the standards were, and accreditation without a scope.
    is_earlier = data["format"] < 3
    listed = list(_of_whole(record, outcome, record["traceable"] or is_earlier))
    claims_accreditation = is_earlier and bool(data["laboratory"]["accreditation"])
    for point in record["points"]:
        listed += _at_point(point, now[point["id"]], record, claims_accreditation)
    return [*listed, *_of_curves(record, outcome)]


def valid_certificates() -> QuerySet[Certificate]:
    return Certificate.objects.filter(status=Status.VALID).select_related("snapshot", "session").reverse()


def _summary(differing: int) -> str:
    if not differing:
        return "No certificate would differ."
    summary = f"{differing} of the valid certificates would differ."
    if differing > MOST_NOTED:
        summary += f" The first {MOST_NOTED} are listed, and the command “labcal recheck” lists all."
    return summary


def report(job: Job) -> None:
    """As a job: a note for each certificate that would differ."""
    differing = 0
    for pk in jobs.tracked(job, list(valid_certificates().values_list("pk", flat=True))):
        certificate = valid_certificates().get(pk=pk)
        sentences = [f"{str(difference).rstrip('.')}." for difference in differences(certificate)]
        if not sentences:
            continue
        differing += 1
        if differing <= MOST_NOTED:
            text = f"{certificate}. {' '.join(sentences)}"
            job.notes.append({"text": text, "tone": "warn", "address": certificate.get_absolute_url()})
    tone = "warn" if differing else "good"
    job.notes.insert(0, {"text": _summary(differing), "tone": tone, "address": reverse("certificates:list")})
