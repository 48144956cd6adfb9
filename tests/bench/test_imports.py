import io
from unittest import mock

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html
from openpyxl import Workbook
from playwright.sync_api import expect

from labcal.bench import import_plots, log_jobs
from labcal.calibrations.assembly import build_record
from labcal.calibrations.models import Point, Reading, Session
from labcal.common import uploads
from labcal.common.charts import Mark
from labcal.common.models import HeldUpload
from labcal.importers.readings import Log
from labcal.jobs import services as jobs
from labcal.jobs.models import Job
from tests.support.api import as_file
from tests.support.browser import serious_violations
from tests.support.work import run_jobs


@pytest.fixture
def imported(bench, signed_in, technician):
    def run(session, field, text):
        client, file = signed_in(technician), SimpleUploadedFile("log.csv", text.encode())
        address = client.post(f"/calibrations/points/{session.points.get().pk}/import/", {"file": file}).url
        preview = client.get(address).text
        client.post(address, {"cell": f"{field}/", "column": 2, "import": ""})
        return preview, build_record(session)

    return run


def test_a_log_is_converted_to_the_points_unit_and_kept(bench, imported):
    preview, record = imported(
        bench.inductor(), "measured", "No;Reading [mH]\n1;1000,1280\n2;9.9E37\n3;1000,1260\n"
    )
    assert "Line 3 is left out" in preview
    assert [reading["value"] for reading in record["points"][0]["readings"]] == [
        "1.000127",
        "1.0001280",
        "1.0001260",
    ]
    assert "Line 3 left out" in record["attachments"][0]["note"]


def test_a_long_log_goes_in_as_its_summary(bench, imported):
    _, record = imported(
        bench.inductor(), "measured", "No,Reading\n" + "".join(f"{n},1.000{n % 2}\n" for n in range(3000))
    )
    summary = {row["part"]: float(row["value"]) for row in record["points"][0]["readings"] if row["part"]}
    assert summary == pytest.approx({"mean": 1.00005, "s": 0.00005 * (3000 / 2999) ** 0.5, "n": 3000})


def test_a_loggers_extreme_postpones_the_work(draft, signed_in, technician):
    lines = [
        f"{draft.measured_on} {at},{t},45"
        for at, t in (("08:00", "30.0"), ("10:00", "23.0"), ("10:30", "24.2"))
    ]
    file = SimpleUploadedFile(
        "climate.csv", "\n".join(["Time,Temperature (°C),Humidity (%RH)", *lines]).encode()
    )
    signed_in(technician).post(
        f"/calibrations/{draft.pk}/climate/", {"file": file, "start": "09:00", "end": "11:00"}
    )
    draft.refresh_from_db()
    assert draft.state_reason == "Temperature was 23.60 (23.0 to 24.2) °C, outside (23 ± 1) °C."


def test_a_touchstone_file_fills_vswr_and_gamma(bench, signed_in, technician):
    session = bench.power_sensor()
    file = SimpleUploadedFile("item.s1p", b"# GHz S RI R 50\n0.05 0.12 0.16\n1 0.1 0\n10 0.1 0\n18 0.1 0\n")
    signed_in(technician).post(f"/calibrations/{session.pk}/sweep/", {"file": file})
    vswr, efficiency = (point["data"] for point in build_record(session)["points"][:2])
    assert (vswr["indication"]["readings"][-1], efficiency["gamma_item"]) == (1.5, 0.2)


def test_another_sheet_is_previewed_before_it_can_be_imported(bench, signed_in, technician):
    book, file, point = Workbook(), io.BytesIO(), bench.inductor().points.get()
    for sheet, value in ((book.active, 1.1), (book.create_sheet("Second"), 1.2)):
        sheet.append(["Reading"])
        sheet.append([value])
    book.save(file)
    client, upload = signed_in(technician), SimpleUploadedFile("log.xlsx", file.getvalue())
    address = client.post(f"/calibrations/points/{point.pk}/import/", {"file": upload}).url
    choice = {"cell": "measured/", "sheet": "Second", "import": ""}
    assert "mean 1.2" in client.post(address, {**choice, "previewed_sheet": "Sheet"}).text
    assert point.readings.count() == 1
    client.post(address, {**choice, "previewed_sheet": "Second"})
    assert point.readings.last().value == "1.2"


class Page:
    """Sends a page's form back as a browser would, with some fields changed."""

    def __init__(self, client, address, response=None):
        self.client, self.address = client, address
        self.response = response or client.get(address, follow=True)

    @property
    def text(self):
        return " ".join(html.fromstring(self.response.text).text_content().split())

    def press(self, label, **changes):
        [form] = html.fromstring(self.response.text).xpath("//main//form")
        [button] = form.xpath(".//button[normalize-space() = $label]", label=label)
        pressed = {button.get("name"): ""} if button.get("name") else {}
        self.response = self.client.post(
            self.address, {**dict(form.form_values()), **pressed, **changes}, follow=True
        )
        return self


@pytest.fixture
def point(bench):
    return bench.inductor().points.get()


@pytest.fixture
def preview(point, signed_in, technician):
    def upload(text):
        client, file = signed_in(technician), SimpleUploadedFile("log.csv", text.encode())
        return Page(client, client.post(f"/calibrations/points/{point.pk}/import/", {"file": file}).url)

    return upload


def from_files(point):
    return [reading.value for reading in point.readings.exclude(attachment=None).order_by("pk")]


def test_a_stated_unit_is_imported_only_after_its_warning(preview, point):
    page = preview("1000.1;W\n1000.2;W\n")
    assert "which cannot become H" in page.text
    assert "The file gives W, which is read as H" in page.press("Update the preview", unit="H").text
    assert "choices have changed" in page.press("Import", unit="mH").text
    assert from_files(point) == []
    page.press("Import")
    assert from_files(point) == ["1.0001", "1.0002"]
    assert "The file gives W, which is read as mH" in point.session.attachments.get().note


def test_a_mixture_is_offered_and_imported_once(preview, point):
    page = preview("Channel,Reading\n1,1.0001\n2,2.0001\n1,1.0002\n2,2.0003\n")
    assert "2 (n = 2, about 2.0002)" in page.text
    assert "taken to be in H" in page.press("Update the preview", only="1").text
    shown = page.response
    page.press("Import")
    assert "no longer here" in Page(page.client, page.address, shown).press("Import").text
    assert from_files(point) == ["1.0001", "1.0002"]


def test_an_unheaded_scan_is_offered_and_a_commented_unit_is_asked_for(preview, point):
    page = preview("1,1000.1\n2,1000.2\n1,1000.3\n2,1000.2\n")
    assert "1 (n = 2, about 1000.2)" in page.text
    page.press("Update the preview", only="1", unit="mH").press("Import")
    assert from_files(point) == ["1.0001", "1.0003"]
    page = preview("# time (s), L (mH)\n0.1,1000.5\n0.2,1000.6\n0.3,1000.4\n")
    assert "a comment gives no unit" in page.text
    assert "mean 1.0005 H" in page.press("Update the preview", unit="mH").text


def test_the_page_can_answer_a_question_about_the_separator(preview):
    page = preview("1,1001\n2,1002\n3,1003\n")
    assert "Choose the separator" in page.text
    assert "mean 1002" in page.press("Update the preview", separator="comma").text


class TestLongLog:
    LOG = "No,Reading (mH),Other (mH)\n" + "".join(f"{n},1000.{n % 2},5.5\n" for n in range(1, 2501))

    @pytest.fixture(autouse=True)
    def reads(self, monkeypatch):
        monkeypatch.setattr(log_jobs, "MOST_BYTES_AT_ONCE", 10)
        with mock.patch.object(Log, "series", autospec=True, side_effect=Log.series) as series:
            yield series

    def when_read(self, page):
        run_jobs()
        return Page(page.client, page.address)

    def test_one_job_serves_the_preview_and_the_import(self, preview, point, reads):
        page = preview(self.LOG)
        assert "Waiting" in page.text
        assert ("Waiting" in Page(page.client, page.address).text, reads.call_count) == (True, 0)
        page = self.when_read(page)
        assert "n = 2500, mean 1.00005 H" in page.text
        assert "The first 10 of 2500 readings" in page.text
        page.press("Update the preview").press("Import")
        job = Job.objects.get()
        assert (reads.call_count, job.done, job.total) == (1, 2502, 2502)
        assert [float(value) for value in from_files(point)] == pytest.approx(
            [1.00005, 5.001e-5, 2500], rel=1e-4
        )
        assert bytes(point.session.attachments.get().file.content) == self.LOG.encode()

    def test_another_choice_is_read_before_it_can_be_imported(self, preview, point):
        page = self.when_read(preview(self.LOG)).press("Import", column=3)
        assert ("Waiting" in page.text, from_files(point)) == (True, [])
        assert "mean 0.0055 H" in self.when_read(page).text

    def test_so_is_a_point_whose_unit_has_changed(self, preview, point):
        page = self.when_read(preview(self.LOG))
        Point.objects.filter(pk=point.pk).update(unit="mH")
        assert ("Waiting" in page.press("Import").text, from_files(point)) == (True, [])

    def test_a_question_is_no_failure_of_the_job(self, preview):
        page = self.when_read(preview("Left,Right\n1.5,2.5\n1.6,2.4\n"))
        assert ("Choose the column" in page.text, Job.objects.get().state) == (True, "done")

    def test_nor_is_a_file_that_has_gone(self, preview):
        preview(self.LOG)
        HeldUpload.objects.all().delete()
        run_jobs()
        assert Job.objects.get().state == "done"


def test_an_upload_is_loaded_in_pieces(technician, monkeypatch):
    monkeypatch.setattr(uploads, "_PIECE", 100)
    content = bytes(range(256)) * 2
    assert uploads.content_of(uploads.hold(technician, "a", content)) == content


def test_the_api_chooses_a_channel_and_gives_the_notes(point, api, technician):
    call, route = api(technician), f"POST calibrations/points/{point.pk}/import/"
    file = as_file("log.csv", b"Channel,Reading\n1,1.0001\n2,2.0001\n1,OL\n")
    assert call(route, {"file": file})["error"]["field"] == "only"
    assert call(route, {"file": file, "only": "1"})["notes"] == [
        "Only the readings of “1” are taken: 1 of 2.",
        "The file states no unit for these readings, so they are taken to be in H.",
        "Line 4 is left out: overload or no reading (OL).",
    ]
    assert point.readings.last().text == "1.0001"


def test_the_api_offers_an_unheaded_scan_and_counts_the_lines_that_it_does_not_list(point, api, technician):
    call, route = api(technician), f"POST calibrations/points/{point.pk}/import/"
    file = as_file("log.csv", b"101,1.0001\n101,1.0002\n102,1.0002\n102,1.0001\n" + b"102,OL\n" * 52)
    assert call(route, {"file": file, "column": 2})["error"]["field"] == "only"
    assert (
        call(route, {"file": file, "column": 2, "only": "102"})["notes"][-1] == "2 more lines are left out."
    )


def climate_log(day, heading="Time (UTC+2),Inner (°C),Outer (°C),RH (%)"):
    rows = [f"{day} {hour}:00,{inner},30.0,45.0" for hour, inner in (("09", 25.0), (11, 23.0), (12, 23.4))]
    return "\n".join([heading, *rows]).encode()


def test_conditions_are_previewed_with_their_zone_and_a_plot(draft, signed_in, technician):
    page = Page(signed_in(technician), f"/calibrations/{draft.pk}/climate/")
    file, before = SimpleUploadedFile("room.csv", climate_log(draft.measured_on)), draft.conditions
    assert "Several columns could hold" in page.press("Preview", file=file, start="09:00", end="10:00").text
    page.press("Preview", temperature="2")
    assert "UTC+02:00, as the heading says" in page.text
    assert "The file gives no pressure" in page.text
    assert "Temperature: 23.20 °C" in page.text
    assert 'aria-label="Temperature from 09:00 to 10:00"' in page.response.text
    assert "This goes outside (23 ± 1) °C" in page.press("Import", time_zone="UTC").text
    draft.refresh_from_db()
    assert draft.conditions == before
    page.press("Update the preview", time_zone="").press("Import")
    draft.refresh_from_db()
    assert draft.conditions["temperature"] == {"value": "23.20", "low": "23.0", "high": "23.4"}
    assert "time zone: UTC+02:00, as the heading says" in draft.attachments.get().note
    assert not HeldUpload.objects.exists()


def test_the_api_takes_the_loggers_zone_and_column(draft, api, technician):
    body = {"file": as_file("room.csv", climate_log(draft.measured_on)), "start": "10:00", "end": "11:00"}
    answer = api(technician)(
        f"POST calibrations/{draft.pk}/climate/", {**body, "temperature": "Inner", "time_zone": "+01"}
    )
    draft.refresh_from_db()
    assert (draft.conditions["temperature"]["value"], answer["notes"][0]) == (
        "23.20",
        "The heading says UTC+2, which is overruled.",
    )


def test_the_page_asks_for_the_unit_of_a_pressure(draft, signed_in, technician):
    page = Page(signed_in(technician), f"/calibrations/{draft.pk}/climate/")
    file = SimpleUploadedFile("room.csv", f"# time,T,p (mmHg)\n{draft.measured_on} 09:00,23.0,750.0".encode())
    assert "has mmHg for the pressure" in page.press("Preview", file=file, start="09:00", end="09:10").text
    assert "from 99.99 to 99.99 kPa" in page.press("Preview", pressure_unit="mmHg").text


def test_a_plot_of_many_records_keeps_the_extremes():
    marks = [Mark(n, {777: 30, 1234: 10}.get(n, 20 + n % 3)) for n in range(5000)]
    drawn = import_plots._line(marks).marks
    assert (len(drawn) <= 600, marks[777] in drawn, marks[1234] in drawn) == (True, True, True)


def touchstone(options, values):
    return "".join([f"# GHz {options}\n", *(f"{hertz} {values}\n" for hertz in ("0.05", 1, 10, 18))]).encode()


def newest(session, field):
    return Reading.objects.filter(point__session=session, field=field).order_by("pk").last().value


def test_another_impedance_is_asked_for_and_renormalised(bench, signed_in, technician):
    session = bench.power_sensor()
    page = Page(signed_in(technician), f"/calibrations/{session.pk}/sweep/")
    page.press("Preview", file=SimpleUploadedFile("item.s1p", touchstone("S RI R 75", "0 0")))
    assert "referred to 75 Ω, not to 50 Ω" in page.text
    assert "has been renormalised to 50 Ω" in page.press("Preview", impedance="50").text
    assert not session.attachments.exists()
    page.press("Import")
    assert (newest(session, "indication"), newest(session, "gamma_item")) == ("1.500000", "0.200000")


def test_the_api_asks_for_the_port_and_the_impedance(bench, api, technician):
    session = bench.power_sensor()
    call, route = api(technician), f"POST calibrations/{session.pk}/sweep/"
    two_port = as_file("item.s2p", touchstone("S RI R 50", "0.1 0 0.5 0 0.5 0 0 0.2"))
    assert call(route, {"file": two_port})["error"]["field"] == "port"
    assert "S22 is read" in call(route, {"file": two_port, "port": 2})["notes"][0]
    assert newest(session, "indication") == "1.500000"
    impedances = as_file("item.s1p", touchstone("Z RI R 1", "52 0"))
    assert call(route, {"file": impedances})["error"]["field"] == "impedance"
    call(route, {"file": impedances, "impedance": 50})
    assert newest(session, "indication") == "1.040000"


def test_the_phase_is_kept_for_the_item_and_the_reference(bench, api, technician):
    session = bench.power_sensor()
    call, route = api(technician), f"POST calibrations/{session.pk}/sweep/"
    call(route, {"file": as_file("item.s1p", touchstone("S DB R 50", "-20 30")), "U": "0.004"})
    call(route, {"file": as_file("reference.s1p", touchstone("S RI R 50", "0 -0.02")), "of": "reference"})
    data = build_record(session)["points"][1]["data"]
    names = [f"gamma_{whose}_{part}" for whose in ("item", "reference") for part in ("magnitude", "phase")]
    assert [newest(session, name) for name in names] == ["0.100000", "30.0000", "0.020000", "-90.0000"]
    assert (data["gamma_item"], data["gamma_item_U"], "gamma_reference_U" in data) == (0.1, 0.004, False)
    assert newest(session, "indication") == "1.222222"


def test_a_sweep_that_does_not_fit_the_calibration_is_refused(bench, draft, api, technician):
    def refusal(session, content, **more):
        body = {"file": as_file("item.s1p", content), **more}
        return api(technician)(f"POST calibrations/{session.pk}/sweep/", body)["error"]["message"]

    session, matched = bench.power_sensor(), touchstone("S RI R 50", "0.1 0")
    assert "takes no sweep of the item" in refusal(draft, matched)
    assert "Nothing is interpolated" in refusal(session, matched.replace(b"\n10 ", b"\n11 "))
    assert "no reflection below 1" in refusal(session, touchstone("S RI R 50", "1 0"))
    Session.objects.filter(pk=session.pk).update(procedure_version="1")
    assert "takes no sweep of the generator" in refusal(session, matched, of="generator")
    assert "takes no uncertainty" in refusal(session, matched, U="0.004")


def test_the_previews_in_a_browser(bench, browse, technician, monkeypatch):
    monkeypatch.setattr(log_jobs, "MOST_BYTES_AT_ONCE", 10)
    session, page = bench.power_sensor(), browse(technician)

    def upload(address, name, content):
        page.goto(address)
        page.set_input_files("[type=file]", {"name": name, "mimeType": "text/plain", "buffer": content})

    upload(
        f"/calibrations/{session.pk}/climate/",
        "room.csv",
        climate_log(session.measured_on, "Time,Temp,Bath,RH"),
    )
    page.get_by_label("Measured from").fill("09:00")
    page.get_by_label("To", exact=True).fill("12:00")
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("img", name="Temperature from 09:00 to 12:00")).to_be_visible()
    assert not serious_violations(page)

    upload(f"/calibrations/{session.pk}/sweep/", "item.s1p", touchstone("S RI R 50", "0.1 0"))
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("heading", name="S11 at 50 Ω")).to_be_visible()
    assert not serious_violations(page)

    upload(f"/calibrations/points/{session.points.first().pk}/import/", "log.csv", b"1.081\n1.082\n1.083\n")
    with mock.patch.object(jobs, "_enqueue"):
        page.get_by_role("button", name="Preview").click()
        expect(page.locator("progress")).to_be_visible()
    run_jobs()
    expect(page.get_by_role("heading", name="n = 3")).to_be_visible()
    assert not serious_violations(page)
    page.get_by_role("button", name="Import").click()
    page.wait_for_url(f"**/points/{session.points.first().pk}/")
    assert from_files(session.points.first()) == ["1.081", "1.082", "1.083"]
