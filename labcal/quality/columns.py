from django.urls import reverse

from labcal.budgets.figures import figure
from labcal.common.lists import Column
from labcal.quality.models import Nonconformity, Recomputed
from labcal.quality.selectors import ToTell


def finding_text(finding: Recomputed) -> str:
    if not finding["new"]:
        return "To be judged" if finding["affected"] else "Judged unchanged"
    if finding["flipped"]:
        return "Verdict flips"
    return "Moves by more than U" if finding["affected"] else "Within U"


def _finding_tone(finding: Recomputed) -> str:
    if not finding["affected"]:
        return "good"
    return "bad" if finding["new"] else "warn"


NONCONFORMITIES: list[Column[Nonconformity]] = [
    Column("Number", str, link=True),
    Column("Standard", "certificate.standard"),
    Column("Opened", "opened_on"),
    Column(
        "State",
        lambda nonconformity: "Closed" if nonconformity.closed else "Open",
        badge=lambda nonconformity: "" if nonconformity.closed else "warn",
    ),
]
FINDINGS: list[Column[Recomputed]] = [
    Column(
        "Certificate",
        lambda finding: finding["number"],
        link=lambda finding: reverse("certificates:detail", args=[finding["certificate_id"]]),
        css="nowrap",
    ),
    Column("Customer", lambda finding: finding.get("customer")),
    Column("Item", lambda finding: finding.get("item"), export_only=True),
    Column("Point", lambda finding: finding["point"]),
    Column("Issued", lambda finding: finding["old"], css="result"),
    Column("Recomputed", lambda finding: finding["new"], css="result"),
    Column("Shift ÷ U", lambda finding: figure(finding["moved"], 2), css="number"),
    Column(
        "Finding",
        finding_text,
        badge=_finding_tone,
    ),
]
CUSTOMERS_TO_TELL: list[Column[ToTell]] = [
    Column("Customer", "customer.name"),
    Column("Contact", "customer.contact"),
    Column("E-mail", "customer.email"),
    Column("Address", "customer.address"),
    Column("Certificates", "numbers"),
    Column("Told on", lambda to_tell: to_tell.tellings[0].on if to_tell.tellings else None),
]
