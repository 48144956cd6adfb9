"""Laboratories as earlier versions stored them, without passwords, tokens or keys. These files never change.

`format-*` are the sample laboratory in each snapshot format. `release-9b0a742` adds open work by every
procedure, own standards and saved point lists. Its `.results.json` holds what that release computed, and
names the fault in each certificate and open calibration that is known to be wrong. All its dates are past.
"""

import json
import lzma
from pathlib import Path

import pytest
from pytest import approx

from tests.support.processes import Labcal

RELEASED = Path(__file__).parent / "released"
RESULTS = json.loads((RELEASED / "release-9b0a742.results.json").read_text(encoding="utf-8"))
RENDER_ALL = """
from labcal.certificates import dcc, pdf, snapshots
print(sum(bool(pdf.certificate(data, xml=dcc.write(data))) for data in map(snapshots.load, Certificate.objects.all())))
"""
OWN_VALUES = """
import json
own = CertifiedValue.objects.filter(certificate__standard__serial__startswith="OWN-", certificate__issued_here=True)
columns = ("certificate__standard__serial", "direction", "temperature", "before_adjustment")
print(json.dumps(list(own.values_list(*columns))))
"""
# That release's sample laboratory has these, besides the faults that were put in on purpose.
FAULTS_OF_THE_SAMPLE = {
    **dict.fromkeys(("2025-0001", "2025-0007", "2025-0008"), "cannot have acclimatised for 24 h"),
    **dict.fromkeys(("2025-0011", "2025-0018"), "measure each point again"),
    "2025-0005": "(0.962 ± 0.015)",  # the reflection that was measured is above the stored one
}
pytestmark = pytest.mark.own_database
each_laboratory = pytest.mark.parametrize(
    ("name", "count"), [("format-1", 7), ("format-2", 14), ("release-9b0a742", 29)]
)


def migrated(folder, name):
    (folder / "labcal.sqlite3").write_bytes(lzma.decompress((RELEASED / f"{name}.sqlite3.xz").read_bytes()))
    labcal = Labcal(folder)
    labcal.run("migrate").check_returncode()
    return labcal


def restored(folder, name):
    labcal = Labcal(folder)
    labcal.run("restore", RELEASED / f"{name}.zip").check_returncode()
    return labcal


@each_laboratory
@pytest.mark.parametrize("load", [migrated, restored])
def test_a_released_laboratory_verifies_and_renders(tmp_path, load, name, count):
    labcal = load(tmp_path, name)
    assert labcal.run("verify").stdout.startswith(f"{count} certificates verified.\n")
    assert labcal.run("shell", "-v0", "-c", RENDER_ALL).stdout == f"{count}\n"


@pytest.fixture(scope="module", params=[migrated, restored])
def open_work(request, tmp_path_factory):
    labcal = request.param(tmp_path_factory.mktemp("released"), "release-9b0a742")
    return labcal.script("tests.support.open_work")


def as_recorded(serial):
    """The calibration's points, to within a thousandth of their uncertainty."""
    return [
        {
            "value": approx(point["value"], abs=point["u"] / 1000),
            "u": approx(point["u"], rel=0.001),
            "verdict": point["verdict"],
        }
        for point in RESULTS["calibrations"][serial]["points"]
    ]


def test_open_work_stays_open(open_work):
    states = {serial: calibration["state"] for serial, calibration in open_work["calibrations"].items()}
    assert states == {serial: recorded["state"] for serial, recorded in RESULTS["calibrations"].items()}


@pytest.mark.parametrize(
    "serial",
    [
        serial
        for serial, recorded in RESULTS["calibrations"].items()
        if not recorded["fault"] and all(point["u"] for point in recorded["points"])
    ],
)
def test_sound_open_work_keeps_its_results(open_work, serial):
    assert open_work["calibrations"][serial]["points"] == as_recorded(serial)


@pytest.mark.parametrize(
    ("serial", "code"),
    [("OPEN-OVERDUE", "overdue"), ("OPEN-CONDITIONS", "conditions"), ("OPEN-FAULT-EXCURSION", "conditions")],
)
def test_an_accepted_departure_still_holds(open_work, serial, code):
    calibration = open_work["calibrations"][serial]
    assert calibration["departures"] == ["Agreed with the customer"]
    assert code not in calibration["objections"]
    assert calibration["state"] == "draft"


@pytest.mark.parametrize("name", RESULTS["point_lists"])
def test_a_saved_list_opens_a_calibration_with_its_points(open_work, name):
    repeated = open_work["point_lists"][name]
    assert repeated["places"] == RESULTS["point_lists"][name]
    # The same readings give the same results only if the functions and standards came along too.
    assert repeated["points"] == as_recorded(name)


@pytest.fixture(scope="module", params=[migrated, restored])
def upgraded(request, tmp_path_factory):
    return request.param(tmp_path_factory.mktemp("upgraded"), "release-9b0a742")


def test_the_recheck_lists_the_faulty_certificates_and_no_others(upgraded):
    listed = {
        certificate["number"]: " ".join(difference["now"] for difference in certificate["differences"])
        for certificate in json.loads(upgraded.run("recheck", "--json").stdout)["certificates"]
    }
    planted = {number for number, issued in RESULTS["certificates"].items() if issued["fault"]}
    assert listed.keys() == planted | FAULTS_OF_THE_SAMPLE.keys()
    assert all(words in listed[number] for number, words in FAULTS_OF_THE_SAMPLE.items())
    assert listed["2025-0019"] == "fail (0.50000 ± 0.00058) V, k = 2, fail"
    assert listed["2025-0021"] == "(0.0000 ± 0.0024) Ω, k = 2"


def test_the_values_that_we_certified_get_their_meaning(upgraded):
    assert json.loads(upgraded.run("shell", "-v0", "-c", OWN_VALUES).stdout) == [
        ["OWN-RESISTOR", "source", "23", False],
        ["OWN-SOURCE", "source", "23", False],
        ["OWN-METER", "measure", "23", False],
        ["OWN-SENSOR", "", "20", False],
        ["OWN-ADJUSTED", "source", "23", True],
        ["OWN-ADJUSTED", "source", "23", False],
    ]
