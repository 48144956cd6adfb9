"""The browser's grid during a run."""

from django.utils import timezone
from playwright.sync_api import expect

from labcal.calibrations.models import Reading, Run
from tests.runner.rig import CHECK, meter_against_calibrator, waits
from tests.support.browser import serious_violations

SOON = {"timeout": 20_000}


def row_of(page, point):
    return page.locator(f'[data-save="/calibrations/points/{point}/save/"]')


def test_the_grid_follows_a_handhelds_run_and_takes_its_display(rig, browse, technician):
    calibration = rig.calibrate("10 V", "5 V", CHECK, handheld=True)
    first, second, check = rig.points
    page = browse(technician)

    def opens_the_page(until):
        page.goto(f"/{calibration.route}")
        expect(page.locator("#run")).to_contain_text("Waiting at the terminal. Connect", **SOON)
        return ""

    def types_in_the_grid(until):
        expect(page.locator("#run")).to_contain_text("5 V: The output is on. Type", **SOON)
        expect(page.locator("#run")).to_contain_text("1 of 3 points, about")
        expect(row_of(page, first).locator("input.cell")).to_have_value("10.0001")
        expect(row_of(page, second)).to_have_attribute("aria-current", "step")
        expect(row_of(page, second).locator("input.cell")).to_be_focused()
        assert serious_violations(page) == []
        page.keyboard.type("5.0002\n")
        return waits(until)

    def answers_in_the_grid(until):
        row_of(page, check).get_by_role("button", name="Pass").click()
        return waits(until)

    answers = {
        "Connect": [opens_the_page],
        "Type the display": ["10.0001", types_in_the_grid],
        "beeper": [answers_in_the_grid],
    }
    assert rig.run(answers=answers) == 0
    expect(page.locator("#run")).to_contain_text("The run is finished.", **SOON)
    expect(page.locator("#progress")).to_have_text("3 of 3 points done")
    assert Reading.objects.get(point=second).instrument_id == rig.item.id
    rig.assert_safe()


def test_the_grid_makes_room_for_a_series_but_drops_nothing_that_was_typed(rig, browse, technician):
    calibration = rig.calibrate("10 V", "0.1 A")
    idle, busy = browse(technician), browse(technician)

    def opens_the_pages(until):
        for page in (idle, busy):
            page.goto(f"/{calibration.route}")
        busy.evaluate("document.querySelectorAll('details').forEach((part) => part.open = true)")
        busy.get_by_label("Condition on receipt").fill("Scratched")
        return ""

    def looks(until):
        cells = row_of(idle, rig.points[0]).locator("input.cell")
        expect(cells).to_have_count(3, **SOON)
        expect(cells.last).to_have_value(Reading.objects.last().text)
        expect(busy.get_by_role("link", name="Reload to see")).to_be_visible(**SOON)
        expect(busy.get_by_label("Condition on receipt")).to_have_value("Scratched")
        return ""

    assert rig.run(answers={"Connect": [opens_the_pages, looks]}) == 0


def test_a_run_that_went_silent_is_shown_as_such_and_only_newer_readings_are_sent(lab, technician, signed_in):
    calibration, (first, second) = meter_against_calibrator(lab, "10 V", "5 V")
    client, address = signed_in(technician), f"/{calibration.route}follow/"
    assert client.get(address).json()["run"] is None
    assert client.get(address, {"after": "x"}).status_code == 400
    Run.objects.create(
        session_id=calibration.id, technician=technician, seen_at="2020-01-01T00:00Z", point_id=first
    )
    calibration.read(first, indication="10")
    seen = client.get(address).json()["after"]
    calibration.read(second, indication="5")
    answer = client.get(address, {"after": seen}).json()
    assert [row["url"] for row in answer["rows"]] == [f"/calibrations/points/{second}/save/"]
    assert (answer["run"]["is_silent"], answer["run"]["point"]) == (True, None)
    assert "Make sure that the source is in standby" in answer["run"]["message"]
    lab.technician.post(f"calibrations/readings/{seen}/exclude/", reason="Unsettled")
    Run.objects.update(seen_at=timezone.now(), columns=1)
    assert client.get(address).json()["run"]["columns"] == 2
