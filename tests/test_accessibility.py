"""Every page, with real records, on a desktop and on a tablet."""

import pytest
from django.test import Client

from labcal.accounts.models import User
from labcal.accounts.selectors import setup_code
from labcal.calibrations.services import review
from tests.support.browser import serious_violations
from tests.support.walking import Walk

DESKTOP = {"width": 1366, "height": 900}
TABLET = {"width": 768, "height": 1024}
PARTS = 4  # so that the pages can be shared among processes

NOT_PAGES = {
    "orders:type_summary",  # a script puts it into a page
    "bench:sheet",  # it leads on to bench:session
    "certificates:languages",  # it leads on to certificates:wording
    "accounts:first_start",  # only an empty laboratory has it, so it has a test of its own
}
# axe does not judge the contrast of text on a gradient, nor anything that is folded away.
SHOW_AXE_EVERYTHING = """() => {
    for (const part of document.querySelectorAll("details")) part.open = true;
    for (const frame of document.querySelectorAll(".scroll, .stored-table, .grid-frame")) {
        frame.style.backgroundImage = "none";
    }
}"""


def faults_of(page, address):
    """What is wrong with the page at either width."""
    touch = page.context.new_cdp_session(page)
    page.goto(address)
    page.evaluate(SHOW_AXE_EVERYTHING)
    faults = []
    for screen in (DESKTOP, TABLET):
        touch.send("Emulation.setTouchEmulationEnabled", {"enabled": screen is TABLET})
        page.set_viewport_size(screen)
        assert page.evaluate("matchMedia('(pointer: coarse)').matches") == (screen is TABLET)
        for rule, html in serious_violations(page):
            faults.append((address, screen["width"], rule, html))
        if page.evaluate("document.documentElement.scrollWidth") > screen["width"]:
            faults.append((address, screen["width"], "wider than the screen"))
    touch.detach()
    return faults


def is_page(response):
    return response.status_code == 200 and response["Content-Type"].startswith("text/html")


def is_file_or_action(response):
    """A download, or the address of a button, which takes only POST."""
    return response.status_code == 405 or (response.status_code == 200 and not is_page(response))


def responses_to(address, clients, staff, customer):
    """By user, where None is not signed in. Of the staff, only the first who may open it is asked."""
    public = clients[None].get(address)
    if is_page(public) or is_file_or_action(public):
        return {None: public}
    responses = {}
    for user in staff:
        responses[user] = clients[user].get(address)
        if is_file_or_action(responses[user]):
            return responses
        if is_page(responses[user]):
            break
    responses[customer] = clients[customer].get(address)
    return responses


@pytest.fixture
def page_addresses(addresses, bench, technician):
    """By route, and some more where a page depends on its record's state.

    The API's reference is left out, because Swagger UI draws it.
    """
    submitted = review.submit(actor=technician, session=bench.multimeter())
    digest = submitted.submissions.get().digest
    cycles = bench.thermal_converter().points.first()
    without_resolution = bench.multimeter()
    without_resolution.instrument.characteristics.all().delete()
    routes = {
        name: address
        for name, address in addresses.items()
        if not name.startswith("api:") and name not in NOT_PAGES
    }
    return {
        **routes,
        "bench:figures": f"/calibrations/{without_resolution.pk}/figures/",
        "certificates:approve": f"/calibrations/{submitted.pk}/approve/?digest={digest}",
        "a submitted calibration": submitted.get_absolute_url(),
        "a point that is read in cycles": f"/calibrations/points/{cycles.pk}/",
    }


@pytest.mark.parametrize("part", range(PARTS))
def test_no_page_has_a_serious_violation_or_is_wider_than_the_screen(
    browse, signed_in, page_addresses, technician, manager, customer_user, part
):
    User.objects.filter(pk=manager.pk).update(is_administrator=True)
    clients = {user: signed_in(user) for user in (technician, manager, customer_user)}
    clients[None] = Client()
    pages = {user: browse(user, bypass_csp=True) for user in clients}
    faults = []
    never_opened = []

    for name, address in list(page_addresses.items())[part::PARTS]:
        responses = responses_to(address, clients, staff=(technician, manager), customer=customer_user)
        viewers = [user for user, response in responses.items() if is_page(response)]
        for user in viewers:
            faults += faults_of(pages[user], address)
        if not viewers and not any(map(is_file_or_action, responses.values())):
            never_opened.append((name, [response.status_code for response in responses.values()]))

    assert (faults, never_opened) == ([], [])


def test_nor_has_the_first_start(browse):
    page = browse(bypass_csp=True)
    assert not faults_of(page, f"/first-start/?code={setup_code()}")
    assert page.get_by_label("Time zone").is_visible()


def test_nor_have_the_pages_that_refuse(browse, technician):
    page = browse(technician, bypass_csp=True)
    for address, heading in (("/nothing/", "Not found"), ("/people/", "Not for your role")):
        assert not faults_of(page, address)
        assert page.get_by_role("heading", level=1).inner_text() == heading


def test_the_check_finds_what_is_wrong_at_one_width_only(browse, administrator):
    page = browse(administrator, bypass_csp=True)
    page.route(
        "**/readings.css",
        lambda route: route.fulfill(
            content_type="text/css",
            body="main { min-width: 900px } @media not (pointer: coarse) { .scroll th { color: #ccc } }",
        ),
    )
    faults = faults_of(page, "/people/")
    assert [fault[1:3] for fault in faults] == [(1366, "color-contrast"), (768, "wider than the screen")]


def test_the_keyboard_alone_leads_through_a_review(browse, submitted, manager):
    page = browse(manager, viewport=TABLET)
    walk = Walk(page)
    page.goto("/")
    for name in ("Menu", "Review queue", "Standard capacitor", "Approve"):
        walk.tab_to(name)
    page.get_by_label("Your password").wait_for()
    assert "/approve/" in page.url
