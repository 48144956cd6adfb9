"""A filtered, paged, exportable list from a queryset and its columns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter
from typing import Any

from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.text import slugify
from django_filters import CharFilter, FilterSet

from labcal.common import spreadsheets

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
        return {"value": self.of(row), "href": href, "css": self.css, "tone": self.badge and self.badge(row)}


def table(rows: Sequence[Any], columns: Sequence[Column]) -> dict[str, Any]:
    """The `table` that common/table.html draws."""
    shown = [column for column in columns if not column.export_only]
    return {"columns": shown, "rows": [[column.cell(row) for column in shown] for row in rows]}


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

    def __init__(self, *fields: str, label: str = "Search", lookup: str = "icontains") -> None:
        super().__init__(label=label)
        self.lookups = [f"{field}__{lookup}" for field in fields]

    def filter(self, queryset: QuerySet[Any], text: str) -> QuerySet[Any]:
        if not text:
            return queryset
        return queryset.filter(Q(*((lookup, text) for lookup in self.lookups), _connector=Q.OR))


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
    template: str = "common/list.html",
    context: Mapping[str, Any] | None = None,
) -> HttpResponse:
    """`actions` are label and address, the main one first; `empty` says how to fill an empty list."""
    filterset = filters(request.GET, queryset, request=request) if filters else None
    if filterset is not None:
        queryset = filterset.qs if filterset.is_valid() else queryset.none()
    if (format := request.GET.get("export", "")) in spreadsheets.FORMATS:
        rows = ([column.of(row) for column in columns] for row in queryset.iterator(2000))
        return spreadsheets.export(
            chain([[c.label for c in columns]], rows), name=slugify(title), format=format
        )
    page = page_of(request, queryset)
    return render(
        request,
        template,
        {
            "title": title,
            "intro": intro,
            "actions": actions,
            "filters": filterset.form if filterset is not None else None,
            "page": page,
            "table": table(page.rows, columns),
            "empty": "Nothing matches these filters." if any(request.GET.values()) else empty,
            **(context or {}),
        },
    )
