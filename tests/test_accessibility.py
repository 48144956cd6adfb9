from tests.support.browser import serious_violations


def test_the_main_pages_have_no_serious_violation(browse, bench, submitted, technician, manager):
    draft = bench.inductor()
    pages = {
        technician: [
            "/",
            "/instruments/new/",
            draft.get_absolute_url(),
            f"/calibrations/points/{draft.points.get().pk}/",
        ],
        manager: [submitted.get_absolute_url(), "/standards/", "/calculator/"],
    }
    found = []
    for user, addresses in pages.items():
        page = browse(user, bypass_csp=True)
        for address in addresses:
            page.goto(address)
            found += [(address, *violation) for violation in serious_violations(page)]
    assert not found
