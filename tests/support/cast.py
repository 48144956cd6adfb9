"""The people that every test shares."""

from datetime import date

import pytest
from django.test import Client

from labcal.accounts.models import Authorisation, Customer, Laboratory, User
from procedures.catalog import PROCEDURES

PASSWORD = "a password for tests"


def make_user(username, **roles):
    user = User(
        username=username, name=f"Sample {username.title()}", email=f"{username}@example.com", **roles
    )
    user.set_password(PASSWORD)
    user.save()
    if user.is_technician or user.is_manager:
        for key in PROCEDURES:
            Authorisation.objects.create(user=user, procedure=key, valid_from=date(2000, 1, 1))
    return user


@pytest.fixture
def laboratory(db):
    return Laboratory.objects.create(id=1, name="Sample Laboratory", address="1 Sample Street\nSampleton")


@pytest.fixture
def technician(laboratory):
    return make_user("technician", is_technician=True)


@pytest.fixture
def colleague(laboratory):
    return make_user("colleague", is_technician=True)


@pytest.fixture
def manager(laboratory):
    return make_user("manager", is_manager=True)


@pytest.fixture
def administrator(laboratory):
    return make_user("administrator", is_administrator=True)


@pytest.fixture
def customer(laboratory):
    return Customer.objects.create(
        name="Sample Customer A", address="2 Sample Road", contact="Quality office"
    )


@pytest.fixture
def customer_user(customer):
    return make_user("customer", customer=customer)


@pytest.fixture
def outsider(laboratory):
    """A user of another customer."""
    return make_user("outsider", customer=Customer.objects.create(name="Sample Customer B"))


@pytest.fixture
def signed_in():
    def client_of(user):
        client = Client()
        client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
        return client

    return client_of
