from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from labcal.accounts import columns, filters, forms, services
from labcal.accounts.http import SignedIn
from labcal.accounts.models import Customer, Laboratory
from labcal.common.access import ADMIN, MANAGER, STAFF, allow
from labcal.common.forms import form_page
from labcal.common.lists import list_page


@allow(STAFF)
def customers(request: SignedIn) -> HttpResponse:
    return list_page(
        request,
        Customer.objects.all(),
        columns.CUSTOMERS,
        title="Customers",
        empty="No customers yet. Add one to register their instruments.",
        filters=filters.CustomerFilter,
        actions=[("Add a customer", reverse("accounts:new_customer"))],
    )


@allow(STAFF)
def customer(request: SignedIn, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    return render(request, "accounts/customer.html", {"title": customer.name, "customer": customer})


@allow(STAFF)
def new_customer(request: SignedIn) -> HttpResponse:
    action = partial(services.create_customer, actor=request.user)
    return form_page(
        request, forms.CustomerForm, action, title="Add a customer", back=reverse("accounts:customers")
    )


@allow(STAFF)
def edit_customer(request: SignedIn, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    action = partial(services.update_customer, actor=request.user, customer=customer)
    return form_page(
        request,
        forms.CustomerForm,
        action,
        title=f"Edit {customer}",
        back=customer.get_absolute_url(),
        instance=customer,
    )


@allow(MANAGER, ADMIN)
def laboratory(request: SignedIn) -> HttpResponse:
    return form_page(
        request,
        forms.LaboratoryForm,
        partial(services.update_laboratory, actor=request.user),
        title="Laboratory",
        intro="What certificates say about you, and your policies. Issued certificates do not change.",
        instance=Laboratory.current(),
    )
