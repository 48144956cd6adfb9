from typing import Any

from django.urls import reverse

from labcal.budgets.figures import figure
from labcal.common.lists import Column


def finding_text(finding: Any) -> str:
    if not finding["new"]:
        return "Cannot be recomputed: judge it"
    return (
        "Verdict flips"
        if finding["flipped"]
        else "Moves by more than U"
        if finding["affected"]
        else "Within U"
    )


NONCONFORMITIES = [
    Column("Number", str, link=True),
    Column("Standard", "certificate.standard"),
    Column("Opened", "opened_on"),
    Column(
        "State",
        lambda one: "Closed" if one.closed else "Open",
        badge=lambda one: "" if one.closed else "warn",
    ),
]
FINDINGS = [
    Column(
        "Certificate",
        lambda one: one["number"],
        link=lambda one: reverse("certificates:detail", args=[one["certificate_id"]]),
        css="nowrap",
    ),
    Column("Customer", lambda one: one.get("customer")),
    Column("Item", lambda one: one.get("item"), export_only=True),
    Column("Point", lambda one: one["point"]),
    Column("Issued", lambda one: one["old"], css="result"),
    Column("Recomputed", lambda one: one["new"], css="result"),
    Column("Shift ÷ U", lambda one: figure(one["moved"], 2), css="number"),
    Column(
        "Finding",
        finding_text,
        badge=lambda one: "good" if not one["affected"] else "bad" if one["new"] else "warn",
    ),
]
CUSTOMERS_TO_TELL = [
    Column("Customer", "customer.name"),
    Column("Contact", "customer.contact"),
    Column("E-mail", "customer.email"),
    Column("Address", "customer.address"),
    Column("Certificates", "numbers"),
    Column("Told on", lambda one: one.tellings[0].on if one.tellings else None),
]
