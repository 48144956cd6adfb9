import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import Workbook

from labcal.calibrations.assembly import build_record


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
    summary = {one["part"]: float(one["value"]) for one in record["points"][0]["readings"] if one["part"]}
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
