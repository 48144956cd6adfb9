"""An item's page, which its job tag opens, and the actions on it."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from labcal.accounts.http import SignedIn
from labcal.common.access import CUSTOMER, METROLOGY, STAFF, allow, holds
from labcal.common.forms import ReasonForm, form_page
from labcal.orders import forms, mail, papers, photos, selectors
from labcal.orders.models import FINISHED, Item, Photo
from labcal.orders.services import booking, items
from labcal.orders.steps import STEPS


def _own(request: SignedIn, pk: int) -> Item:
    return get_object_or_404(selectors.with_outcomes(selectors.items_for(request.user)), pk=pk)


@allow(STAFF, CUSTOMER)
def item(request: SignedIn, pk: int) -> HttpResponse:
    shown = _own(request, pk)
    in_the_laboratory = holds(request.user, METROLOGY)
    questions = selectors.questions_for(request.user).filter(item=shown)
    context = {
        "title": shown.name,
        "item": shown,
        "questions": selectors.awaiting_an_answer(questions),
        "answered": questions.exclude(answered_at=None).select_related("answered_by"),
        "in_the_laboratory": in_the_laboratory,
        "may_change": in_the_laboratory and shown.closed_on is None,
        "is_finished": shown.state in FINISHED,
    }
    return render(request, "orders/item.html", context)


@allow(STAFF)
def tag(request: SignedIn, pk: int) -> HttpResponse:
    return papers.tag(_own(request, pk))


@allow(METROLOGY)
def agreement(request: SignedIn, pk: int) -> HttpResponse:
    changed = _own(request, pk)
    return form_page(
        request,
        forms.AgreementForm,
        partial(booking.change_agreement, actor=request.user, item=changed),
        title=f"Change the agreement for {changed.name}",
        intro="A calibration that is still open takes the change. An issued certificate needs an amendment.",
        back=changed.get_absolute_url(),
        instance=changed,
    )


@allow(METROLOGY)
def step(request: SignedIn, pk: int, name: str) -> HttpResponse:
    changed = _own(request, pk)
    chosen = STEPS[name]
    return form_page(
        request,
        chosen.form,
        partial(chosen.service, actor=request.user, item=changed),
        title=f"{chosen.title}: {changed.name}",
        intro=f"{chosen.intro} {mail.outlook(changed.order.customer)}" if chosen.mails else chosen.intro,
        submit=chosen.title,
        done="Saved.",
        back=changed.get_absolute_url(),
        initial={"technician": changed.technician_id},
    )


@allow(METROLOGY, CUSTOMER)
def answer(request: SignedIn, pk: int) -> HttpResponse:
    question = get_object_or_404(selectors.questions_for(request.user), pk=pk)
    return form_page(
        request,
        forms.AnswerForm,
        partial(items.answer_question, actor=request.user, question=question),
        title=f"A question about {question.item.name}",
        intro=question.text,
        submit="Answer" if request.user.customer_id else "Record the customer's answer",
        done="The answer is recorded, and the work can go on.",
        back=question.get_absolute_url(),
    )


@allow(STAFF, CUSTOMER)
def photo(request: SignedIn, pk: int) -> HttpResponse:
    return photos.shown(get_object_or_404(selectors.photos_for(request.user), pk=pk))


@allow(METROLOGY)
def remove_photo(request: SignedIn, pk: int) -> HttpResponse:
    removed = get_object_or_404(Photo, pk=pk)
    return form_page(
        request,
        ReasonForm,
        partial(items.remove_photo, actor=request.user, photo=removed),
        title=f"Remove a photo of {removed.item.name}",
        submit="Remove",
        done="Removed.",
        back=removed.item.get_absolute_url(),
    )
