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
    found = get_object_or_404(Customer, pk=pk)
    return render(request, "accounts/customer.html", {"title": found.name, "customer": found})


@allow(STAFF)
def new_customer(request: SignedIn) -> HttpResponse:
    """With `booking` in the query, it leads back to booking in."""
    is_booking = "booking" in request.GET
    back = reverse("orders:book_in" if is_booking else "accounts:customers")

    def create(**fields: object) -> Customer | str:
        customer = services.create_customer(actor=request.user, **fields)
        return f"{back}?customer={customer.pk}" if is_booking else customer

    return form_page(request, forms.CustomerForm, create, title="Add a customer", back=back)


@allow(STAFF)
def edit_customer(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(Customer, pk=pk)
    action = partial(services.update_customer, actor=request.user, customer=found)
    return form_page(
        request,
        forms.CustomerForm,
        action,
        title=f"Edit {found}",
        back=found.get_absolute_url(),
        instance=found,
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
