"""A filtered, paged, exportable list from a queryset and its columns."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain
from operator import attrgetter
from typing import Any, Generic, cast

from django import forms
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.text import slugify
from django_filters import BooleanFilter, CharFilter, FilterSet, NumberFilter
from typing_extensions import TypeVar

from labcal.common import spreadsheets
from labcal.common.models import HasPage
from labcal.common.search import matching
from labcal.common.templatetags.pages import shown

PAGE_SIZE = 50
LAST_PAGE = 10**6
ROWS_READ_AT_ONCE = 2000

# Annotate a list as list[Column[Certificate]] to have its functions checked. A bare Column is unchecked.
Row = TypeVar("Row", default=Any)
Record = TypeVar("Record", bound=Model)


@dataclass(frozen=True, slots=True)
class Cell:
    value: object
    shown: object  # as a page writes it
    is_date: bool
    href: str
    css: str
    tone: str | None  # None where the cell is no badge


@dataclass(frozen=True)
class Column(Generic[Row]):
    label: str
    # A path of attributes, such as "customer.name" or "get_state_display", or a function of the row.
    value: str | Callable[[Row], object]
    link: bool | Callable[[Row], str] = False  # True leads to the row's own page
    css: str = ""  # "number" aligns right
    badge: Callable[[Row], str] | None = None  # gives the tone: good, warn, bad, info or ""
    export_only: bool = False

    def of(self, row: Row) -> object:
        value = attrgetter(self.value)(row) if isinstance(self.value, str) else self.value(row)
        return value() if callable(value) else value

    def _href(self, row: Row) -> str:
        if callable(self.link):
            return self.link(row)
        return cast(HasPage, row).get_absolute_url() if self.link else ""

    def cell(self, row: Row) -> Cell:
        value = self.of(row)
        tone = self.badge(row) if self.badge else None
        return Cell(value, shown(value), isinstance(value, date), self._href(row), self.css, tone)


@dataclass(frozen=True)
class Table(Generic[Row]):
    """What common/table.html draws."""

    columns: list[Column[Row]]
    rows: list[tuple[Row, list[Cell]]]


def table(rows: Sequence[Row], columns: Sequence[Column[Row]]) -> Table[Row]:
    drawn = [column for column in columns if not column.export_only]
    return Table(drawn, [(row, [column.cell(row) for column in drawn]) for row in rows])


def exported(
    request: HttpRequest, rows: Iterable[Row], columns: Sequence[Column[Row]], name: str
) -> HttpResponse | None:
    """The rows as a spreadsheet, if the request asks for one."""
    format = request.GET.get("export", "")
    if format not in spreadsheets.FORMATS:
        return None
    headings = [column.label for column in columns]
    cells = ([column.of(row) for column in columns] for row in rows)
    return spreadsheets.export(chain([headings], cells), name=slugify(name), format=format)


@dataclass(frozen=True)
class Page(Generic[Row]):
    rows: list[Row]
    number: int
    has_next: bool


def page_of(
    request: HttpRequest, queryset: "QuerySet[Model, Row] | Sequence[Row]", size: int = PAGE_SIZE
) -> Page[Row]:
    """The page that the request asks for. Rows are not counted, so the cost does not grow with the table."""
    asked = request.GET.get("page", "")[:9]
    number = min(max(int(asked), 1), LAST_PAGE) if asked.isdecimal() else 1
    start = (number - 1) * size
    with_one_more = list(queryset[start : start + size + 1])
    return Page(with_one_more[:size], number, has_next=len(with_one_more) > size)


class SearchFilter(CharFilter):
    """One box that looks in several fields."""

    def __init__(self, *fields: str) -> None:
        super().__init__(label="Search")
        self.searched = fields

    def filter(self, queryset: QuerySet[Record], text: str) -> QuerySet[Record]:
        return matching(queryset, self.searched, text) if text else queryset


class YesNoFilter(BooleanFilter):
    def __init__(self, field_name: str | None = None, **options: object) -> None:
        widget = forms.Select(choices=[("", "Any"), ("true", "Yes"), ("false", "No")])
        super().__init__(field_name, widget=widget, **options)


class IdFilter(NumberFilter):
    """A hidden filter, which a link on a record's page sets to that record's id."""

    field_class = forms.IntegerField

    def __init__(self, field_name: str | None = None) -> None:
        super().__init__(field_name, widget=forms.HiddenInput, min_value=1, max_value=2**62)


def searching(*fields: str) -> type[FilterSet]:
    """The filters of a list that needs only a search box."""
    return type("Search", (FilterSet,), {"q": SearchFilter(*fields)})


def list_page(
    request: HttpRequest,
    queryset: QuerySet[Record],
    columns: Sequence[Column[Record]],
    *,
    title: str,
    empty: str,
    filters: type[FilterSet] | None = None,
    actions: Sequence[tuple[str, str]] = (),
    intro: str = "",
    for_chosen: tuple[str, str] | None = None,
    template: str = "common/list.html",
    context: Mapping[str, object] | None = None,
) -> HttpResponse:
    """A page that lists the records, or their export.

    `empty` tells the user how to fill an empty list. Each of `actions` is a button's label and address, the main
    one first. With `for_chosen`, also a label and an address, rows can be ticked and posted as `chosen`.
    """
    filterset = filters(request.GET, queryset, request=request) if filters else None
    if filterset is not None:
        queryset = filterset.qs if filterset.is_valid() else queryset.none()
    if file := exported(request, queryset.iterator(ROWS_READ_AT_ONCE), columns, title):
        return file
    page = page_of(request, queryset)
    return render(
        request,
        template,
        {
            "title": title,
            "intro": intro,
            "actions": actions,
            "for_chosen": for_chosen,
            "filters": filterset.form if filterset is not None else None,
            "page": page,
            "table": table(page.rows, columns),
            "empty": "Nothing matches these filters." if any(request.GET.values()) else empty,
            **(context or {}),
        },
    )


def chosen_ids(request: HttpRequest) -> list[int]:
    return [int(text) for text in request.POST.getlist("chosen") if text.isdecimal() and len(text) < 18]
