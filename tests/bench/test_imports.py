import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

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
