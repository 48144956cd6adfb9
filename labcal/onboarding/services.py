"""Customers, instruments or standards from a spreadsheet. Nothing is written unless every row passes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.template.defaultfilters import pluralize
from django.urls import reverse

from labcal.accounts.models import Customer, User
from labcal.common.access import MANAGER, require
from labcal.common.errors import Refused
from labcal.importers.dates import settle_order
from labcal.jobs import services as jobs
from labcal.jobs.models import Job
from labcal.onboarding.additions import Addition, add, add_in_turns
from labcal.onboarding.headings import FIELDS
from labcal.onboarding.register_cells import DATES, NUMBERS, as_typed, doubt_about, plain_text
from labcal.onboarding.row_checks import Record, RowChecks, dates_in
from labcal.onboarding.sheets import Sheet, lines_text
from labcal.onboarding.value_cells import DecimalMark, proved_mark
from labcal.parsing.errors import quoted

MOST_AT_ONCE = 50  # rows that are written in one transaction, while the user waits
LISTS = {
    "customers": "accounts:customers",
    "instruments": "equipment:instruments",
    "standards": "equipment:standards",
}


class PreviewRow(NamedTuple):
    line: int
    cells: list[str | date]  # as they are understood
    error: str


@dataclass(frozen=True)
class Outcome:
    labels: list[str]
    rows: list[PreviewRow]
    additions: list[tuple[int, Addition]] = field(default_factory=list)  # of the rows that pass, by line
    warnings: list[str] = field(default_factory=list)

    @property
    def errors(self) -> list[PreviewRow]:
        return [row for row in self.rows if row.error]

    @property
    def is_long(self) -> bool:
        return len(self.rows) > MOST_AT_ONCE


def _as_typed(cells: Mapping[str, str], mark: DecimalMark) -> Record:
    row = {}
    errors = {}
    for name, cell in cells.items():
        try:
            row[name] = as_typed(name, cell, mark)
        except Refused as refusal:
            errors[name] = refusal.message
    if errors:
        raise Refused(errors)
    return row


def _columns_left_out(sheet: Sheet, fields: Sequence[str]) -> list[str]:
    names = [
        quoted(heading) if heading else f"column {index + 1}"
        for index, heading in enumerate(sheet.headings)
        if not fields[index] and any(cells[index].strip() for _, cells in sheet.rows)
    ]
    return [f"These columns are not imported: {', '.join(names)}."] if names else []


def _check_columns(kind: str, named: Sequence[str], labels: Mapping[str, str]) -> None:
    for name in named:
        if named.count(name) > 1:
            raise Refused(f"Two columns are taken for “{labels[name]}”.")
    needed = "name" if kind == "customers" else "serial"
    if needed not in named:
        raise Refused(f"Choose the column that holds the “{labels[needed]}”.")


def _error_text(refusal: Refused, labels: Mapping[str, str]) -> str:
    return " ".join(
        f"{labels.get(name, name)}: {text}" if name else text for name, text in refusal.errors.items()
    )


def import_rows(
    *,
    actor: User,
    kind: str,
    sheet: Sheet,
    fields: Sequence[str],
    date_order: str = "",
    keep: bool = False,
    decimal_mark: str = "",
) -> Outcome:
    """`fields` has each column's field, or "". Unless `keep` is set and every row passes, nothing is written."""
    require(actor, MANAGER)
    labels = {name: headings[0] for name, headings in FIELDS[kind].items()}
    named = list(filter(None, fields))
    _check_columns(kind, named, labels)
    if not sheet.rows:
        raise Refused("There are no rows under the headings.")
    records = [
        (line, {name: cell for name, cell in zip(fields, cells, strict=True) if name})
        for line, cells in sheet.rows
    ]
    written_dates = (cells[name].strip() for _, cells in records for name in DATES if cells.get(name))
    order = settle_order(written_dates, date_order or None)
    figures = (cell for _, cells in records for name, cell in cells.items() if name in NUMBERS)
    mark = DecimalMark(decimal_mark or proved_mark(figures), actor.decimal_mark)
    customers = {plain_text(customer.name).casefold(): customer for customer in Customer.objects.all()}
    checks = RowChecks(actor, customers)
    outcome = Outcome([labels[name] for name in named], [])
    remarks: dict[str, list[int]] = defaultdict(list)
    for line, cells in records:
        row = cells
        dates: dict[str, date] = {}
        error = ""
        try:
            row = _as_typed(cells, mark)
            dates = dates_in(row, order)
            addition, not_kept = checks.check(kind, row | {name: str(day) for name, day in dates.items()})
        except Refused as refusal:
            error = _error_text(refusal, labels)
        else:
            outcome.additions.append((line, addition))
            doubts = {name: doubt_about(name, cell) for name, cell in cells.items()}
            for name, remark in (*doubts.items(), *not_kept.items()):
                if remark:
                    remarks[f"{labels[name]} {remark}"].append(line)
        outcome.rows.append(PreviewRow(line, [dates.get(name, cell) for name, cell in row.items()], error))
    outcome.warnings.extend([*sheet.warnings(), *_columns_left_out(sheet, fields)])
    outcome.warnings.extend(f"{remark}: {lines_text(lines)}." for remark, lines in remarks.items())
    if keep and not outcome.errors:
        write_now(actor=actor, checked=outcome)
    return outcome


def _require_sound(actor: User, checked: Outcome) -> None:
    require(actor, MANAGER)
    if checked.errors:
        raise Refused("Nothing is imported until every row passes.")


def write_now(*, actor: User, checked: Outcome) -> None:
    _require_sound(actor, checked)
    if checked.is_long:
        add_in_turns(actor, checked.additions)
        return
    with transaction.atomic():
        for _, addition in checked.additions:
            add(actor, addition)


def start_import(*, actor: User, kind: str, checked: Outcome) -> Job:
    _require_sound(actor, checked)
    return jobs.start(
        write_as_a_job, title=f"Import {kind}", owner=actor, kind=kind, additions=checked.additions
    )


def write_as_a_job(job: Job, kind: str, additions: list[tuple[int, Addition]]) -> None:
    assert job.owner
    total = len(additions)
    try:
        add_in_turns(job.owner, additions, job.done, lambda done: jobs.record_progress(job, done, total))
        note = {"text": imported(total), "tone": "good"}
    except Refused as refusal:  # another try would meet it again
        note = {"text": refusal.message, "tone": "bad"}
    job.notes.append({**note, "address": reverse(LISTS[kind])})


def imported(rows: int) -> str:
    return f"Imported {rows} row{pluralize(rows)}."
