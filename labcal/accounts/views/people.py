from functools import partial

from django.forms import BaseForm
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from labcal.accounts import columns, credentials, filters, forms, services
from labcal.accounts.http import SignedIn
from labcal.accounts.models import Authorisation, Customer, User
from labcal.accounts.selectors import procedure_titles
from labcal.common.access import ADMIN, MANAGER, allow
from labcal.common.forms import form_page, run_form
from labcal.common.lists import list_page


@allow(MANAGER, ADMIN)
def users(request: SignedIn) -> HttpResponse:
    return list_page(
        request,
        User.objects.select_related("customer"),
        columns.PEOPLE,
        title="People",
        intro="A customer's users are added on that customer's page.",
        empty="Nobody yet.",
        filters=filters.UserFilter,
        actions=[("Add a person", reverse("accounts:new_user"))] if request.user.is_administrator else [],
    )


@allow(MANAGER, ADMIN)
def user(request: SignedIn, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    titles = procedure_titles()
    page = {
        "title": person.name,
        "person": person,
        "may_manage": request.user.is_administrator or person.customer_id,
        "uses_codes": credentials.code_device(person),
        "authorisations": [
            (titles.get(authorisation.procedure, authorisation.procedure), authorisation)
            for authorisation in person.authorisations.all()
        ],
    }
    return render(request, "accounts/user.html", page)


def _invitation(request: SignedIn, person: User, back: str) -> HttpResponse:
    link, mailed = credentials.invite(actor=request.user, user=person, site=request.build_absolute_uri("/"))
    how = f"It is on its way to {person.email}." if mailed else "No e-mail was sent, so pass it on yourself."
    intro = f"This link sets the password of {person.username}, once and within three days. {how}"
    return render(
        request,
        "accounts/secret.html",
        {"title": "Invitation link", "intro": intro, "secret": link, "back": back},
    )


def _add_and_invite(
    request: SignedIn, form: BaseForm, title: str, back: str, customer: Customer | None = None
) -> HttpResponse:
    if person := run_form(form, partial(services.create_user, actor=request.user, customer=customer)):
        return _invitation(request, person, back) if person.is_active else redirect(person)
    return render(
        request, "common/form.html", {"title": title, "form": form, "submit": "Add and invite", "back": back}
    )


@allow(ADMIN)
def new_user(request: SignedIn) -> HttpResponse:
    role = request.GET.get("role")  # from the dashboard's checklist
    initial = {"is_manager": role == "manager", "is_technician": role == "technician"}
    form = forms.UserForm(request.POST or None, user=request.user, initial=initial)
    return _add_and_invite(request, form, "Add a person", "/" if role else reverse("accounts:users"))


@allow(MANAGER, ADMIN)
def new_customer_user(request: SignedIn, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    form = forms.CustomerUserForm(request.POST or None, user=request.user, initial={"email": customer.email})
    return _add_and_invite(
        request, form, f"Add a user for {customer}", customer.get_absolute_url(), customer=customer
    )


@allow(MANAGER, ADMIN)
@require_POST
def invite(request: SignedIn, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    return _invitation(request, person, person.get_absolute_url())


@allow(MANAGER, ADMIN)
def edit_user(request: SignedIn, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    services.require_may_manage(request.user, person)
    form = forms.CustomerUserForm if person.customer_id else forms.UserForm
    action = partial(services.update_user, actor=request.user, user=person)
    return form_page(
        request, form, action, title=f"Edit {person}", back=person.get_absolute_url(), instance=person
    )


@allow(ADMIN)
@require_POST
def reset_codes(request: SignedIn, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    credentials.reset_codes(actor=request.user, user=person)
    return redirect(person)


@allow(MANAGER)
def authorise(request: SignedIn, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    action = partial(services.authorise, actor=request.user, user=person)
    return form_page(
        request,
        forms.AuthorisationForm,
        action,
        title=f"Authorise {person}",
        back=person.get_absolute_url(),
        then="/" if "first" in request.GET else "",
        done="Authorised.",
    )


@allow(MANAGER)
def end_authorisation(request: SignedIn, pk: int) -> HttpResponse:
    authorisation = get_object_or_404(Authorisation, pk=pk)
    action = partial(services.end_authorisation, actor=request.user, authorisation=authorisation)
    return form_page(
        request,
        forms.EndForm,
        action,
        title=f"End an authorisation of {authorisation.user}",
        intro=procedure_titles().get(authorisation.procedure, ""),
        back=authorisation.user.get_absolute_url(),
    )
