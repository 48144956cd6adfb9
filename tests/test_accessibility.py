"""Every page, with real records, at the width of a tablet."""

import pytest

from labcal.accounts.models import User
from labcal.calibrations.services import review
from tests.support.browser import serious_violations
from tests.support.walking import Walk

FRAGMENTS = ("orders:type_summary",)  # a script puts these into a page


@pytest.mark.parametrize("half", [0, 1])
def test_no_page_has_a_serious_violation_or_is_wider_than_the_screen(
    browse, signed_in, addresses, bench, technician, manager, customer_user, half
):
    User.objects.filter(pk=manager.pk).update(is_administrator=True)
    submitted, converter = (
        review.submit(actor=technician, session=bench.multimeter()),
        bench.thermal_converter(),
    )
    more = [submitted.get_absolute_url(), f"/calibrations/points/{converter.points.first().pk}/", "/nothing/"]
    pages = [name for name in addresses if not name.startswith("api:") and name not in FRAGMENTS]
    wanted = [addresses[name] for name in pages] + more
    people = [
        (signed_in(user), browse(user, bypass_csp=True, viewport={"width": 800, "height": 1100}))
        for user in (technician, manager, customer_user)
    ]
    found, seen = [], 0
    for address in wanted[half::2]:
        for client, page in people:
            response = client.get(address)
            if response.status_code in (200, 404) and response["Content-Type"].startswith("text/html"):
                page.goto(address)
                page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
                found += [(address, *violation) for violation in serious_violations(page)]
                found += [(address, "too wide")] * (
                    page.evaluate("document.documentElement.scrollWidth") > 800
                )
                seen += 1
                break
    assert not found
    assert seen > 35


def test_the_keyboard_alone_leads_through_a_review(browse, submitted, manager):
    page = browse(manager, viewport={"width": 800, "height": 1100})
    walk = Walk(page)
    page.goto("/")
    for name in ("Menu", "Review queue", "Standard capacitor", "Approve"):
        walk.tab_to(name)
    page.get_by_label("Your password").wait_for()
    assert "/approve/" in page.url
