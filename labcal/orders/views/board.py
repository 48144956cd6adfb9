"""The work in the laboratory, as a board and as lists."""

from dataclasses import dataclass
from datetime import date

from django.contrib import messages
from django.db.models import F, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.common.access import METROLOGY, STAFF, allow
from labcal.common.forms import cleaned
from labcal.common.lists import chosen_ids, list_page
from labcal.orders import columns, selectors
from labcal.orders.filters import BoardFilter, CompletedFilter, OpenItemFilter
from labcal.orders.forms import AssignmentForm
from labcal.orders.models import Item, ItemState
from labcal.orders.services.items import assign_all

CARDS = 20  # in a lane
MOST_URGENT = 500  # items that the board counts, so that it costs the same in a laboratory of any size
ALWAYS_SHOWN = (ItemState.RECEIVED, ItemState.IN_PROGRESS, ItemState.ON_HOLD, ItemState.READY)


@dataclass(frozen=True)
class Lane:
    state: ItemState
    count: int
    late: int
    cards: list[Item]


def _lanes(chosen: QuerySet[Item]) -> list[Lane]:
    """Only the items that get a card are loaded whole."""
    promises: dict[str, dict[int, date | None]] = {state: {} for state in ItemState}
    for pk, state, promised in chosen.values_list("pk", F("state"), "return_by")[:MOST_URGENT]:
        promises[state][pk] = promised
    first = {state: list(own)[:CARDS] for state, own in promises.items()}
    cards = selectors.items().in_bulk(pk for own in first.values() for pk in own)
    today = timezone.localdate()
    return [
        Lane(
            ItemState(state),
            len(own),
            sum(promised < today for promised in own.values() if promised),
            [cards[pk] for pk in first[state]],
        )
        for state, own in promises.items()
        if own or state in ALWAYS_SHOWN
    ]


@allow(METROLOGY)
def board(request: SignedIn) -> HttpResponse:
    filterset = BoardFilter(request.GET, selectors.by_promise(selectors.open_items()), request=request)
    chosen = filterset.qs if filterset.is_valid() else filterset.queryset.none()
    lanes = _lanes(chosen)
    context = {
        "title": "Work board",
        "actions": [("Book in", reverse("orders:book_in"))],
        "filters": filterset.form,
        "lanes": lanes,
        "cut_off_at": MOST_URGENT if chosen.values("pk")[MOST_URGENT : MOST_URGENT + 1] else None,
        "has_cards": any(lane.cards for lane in lanes),
        "assignment": AssignmentForm(user=request.user, auto_id="assign_%s"),
    }
    return render(request, "orders/board.html", context)


@allow(METROLOGY)
@require_POST
def assign_chosen(request: SignedIn) -> HttpResponse:
    technician = cleaned(AssignmentForm(request.POST, user=request.user))["technician"]
    chosen = list(Item.objects.filter(pk__in=chosen_ids(request)))
    assign_all(actor=request.user, items=chosen, technician=technician)
    messages.success(request, f"Assigned to {technician or 'nobody'}.")
    return redirect(f"{reverse('orders:board')}?{request.GET.urlencode()}")


@allow(METROLOGY)
def open_items(request: SignedIn) -> HttpResponse:
    return list_page(
        request,
        selectors.by_promise(selectors.open_items()),
        columns.OPEN_ITEMS,
        title="Items at the laboratory",
        empty="Nothing is booked in.",
        filters=OpenItemFilter,
        actions=[("Book in", reverse("orders:book_in"))],
        template="orders/work_list.html",
    )


@allow(STAFF)
def completed(request: SignedIn) -> HttpResponse:
    return list_page(
        request,
        selectors.completed_items(),
        columns.COMPLETED,
        title="Completed work",
        intro="Each item that was dispatched. The export has more columns, for invoicing.",
        empty="Nothing has been dispatched yet.",
        filters=CompletedFilter,
        template="orders/work_list.html",
    )
