"""A filtered, paged, exportable list from a queryset and its columns."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain
from operator import attrgetter
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.text import slugify
from django_filters import BooleanFilter, CharFilter, FilterSet, NumberFilter

from labcal.common import spreadsheets
from labcal.common.search import matching
from labcal.common.templatetags.pages import shown

PAGE_SIZE = 50
LAST_PAGE = 10**6


@dataclass(frozen=True)
class Column:
    label: str
    value: (
        str | Callable[[Any], Any]
    )  # an attribute path ("customer.name", "get_state_display") or a function
    link: bool | Callable[[Any], str] = False  # True leads to the row's get_absolute_url
    css: str = ""  # "number" aligns right
    badge: Callable[[Any], str] | None = None  # the tone: good, warn, bad, info or ""
    export_only: bool = False

    def of(self, row: Any) -> Any:
        value = attrgetter(self.value)(row) if isinstance(self.value, str) else self.value(row)
        return value() if callable(value) else value

    def cell(self, row: Any) -> dict[str, Any]:
        href = self.link(row) if callable(self.link) else row.get_absolute_url() if self.link else ""
        value = self.of(row)
        tone = self.badge and self.badge(row)
        return {
            "value": value,
            "shown": shown(value),
            "is_date": isinstance(value, date),
            "href": href,
            "css": self.css,
            "tone": tone,
        }


def table(rows: Sequence[Any], columns: Sequence[Column]) -> dict[str, Any]:
    """The `table` that common/table.html draws."""
    drawn = [column for column in columns if not column.export_only]
    return {"columns": drawn, "rows": [(row, [column.cell(row) for column in drawn]) for row in rows]}


def exported(
    request: HttpRequest, rows: Iterable[Any], columns: Sequence[Column], name: str
) -> HttpResponse | None:
    """The rows as a spreadsheet, if the request asks for one."""
    if (format := request.GET.get("export", "")) not in spreadsheets.FORMATS:
        return None
    cells = ([column.of(row) for column in columns] for row in rows)
    return spreadsheets.export(chain([[c.label for c in columns]], cells), name=slugify(name), format=format)


@dataclass(frozen=True)
class Page:
    rows: list[Any]
    number: int
    has_next: bool


def page_of(request: HttpRequest, queryset: QuerySet[Any] | Sequence[Any], size: int = PAGE_SIZE) -> Page:
    """Pages without counting, so that the cost does not grow with the table."""
    asked = request.GET.get("page", "")[:9]
    number = min(max(int(asked), 1), LAST_PAGE) if asked.isdecimal() else 1
    rows = list(queryset[(number - 1) * size : number * size + 1])
    return Page(rows[:size], number, len(rows) > size)


class SearchFilter(CharFilter):
    """One box that looks in several fields."""

    def __init__(self, *fields: str) -> None:
        super().__init__(label="Search")
        self.searched = fields

    def filter(self, queryset: QuerySet[Any], text: str) -> QuerySet[Any]:
        return matching(queryset, self.searched, text) if text else queryset


class YesNoFilter(BooleanFilter):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(
            *args, widget=forms.Select(choices=[("", "Any"), ("true", "Yes"), ("false", "No")]), **kwargs
        )


class IdFilter(NumberFilter):
    """Set by a link from the record's own page."""

    field_class = forms.IntegerField

    def __init__(self, field_name: str | None = None) -> None:
        super().__init__(field_name, widget=forms.HiddenInput, min_value=1, max_value=2**62)


def searching(*fields: str) -> type[FilterSet]:
    """The filters of a list that needs only a search box."""
    return type("Search", (FilterSet,), {"q": SearchFilter(*fields)})


def list_page(
    request: HttpRequest,
    queryset: QuerySet[Any],
    columns: Sequence[Column],
    *,
    title: str,
    empty: str,
    filters: type[FilterSet] | None = None,
    actions: Sequence[tuple[str, str]] = (),
    intro: str = "",
    for_chosen: tuple[str, str] | None = None,
    template: str = "common/list.html",
    context: Mapping[str, Any] | None = None,
) -> HttpResponse:
    """`actions` are label and address, the main one first; `empty` says how to fill an empty list.

    With `for_chosen`, a label and an address, rows can be ticked and their ids are posted as `chosen`.
    """
    filterset = filters(request.GET, queryset, request=request) if filters else None
    if filterset is not None:
        queryset = filterset.qs if filterset.is_valid() else queryset.none()
    if file := exported(request, queryset.iterator(2000), columns, title):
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
