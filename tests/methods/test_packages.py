"""The example package's procedure, found through its entry point."""

import math
import tomllib

import pytest
from pytest import approx

from labcal.certificates.verification import faults
from procedures.catalog import installed
from procedures.catalog.registry import ENTRY_POINTS, CatalogError
from tests.support.laboratory import Refusal, days_ago
from tests.support.processes import ROOT

EXAMPLE = ROOT / "examples" / "labcal-divider"
PUBLISHED = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]["entry-points"][ENTRY_POINTS]
HEADING = "Function,Direction,Range,Resolution,Accuracy,Confidence\n"


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Writes the metadata that pip would. An empty target removes the procedure."""
    metadata = tmp_path / "labcal_divider-2.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: labcal-divider\nVersion: 2\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.syspath_prepend(EXAMPLE)

    def installing(target=PUBLISHED["divider"]):
        (metadata / "entry_points.txt").write_text(
            f"[{ENTRY_POINTS}]\ndivider = {target}\n" if target else ""
        )
        installed.cache_clear()

    yield installing
    installed.cache_clear()


@pytest.fixture
def divider(lab):
    """Opens a calibration of a divider at 1000 V, and gives it with its point."""
    calibrator = lab.at_specification(lab.instrument_type(HEADING + "DC voltage,source,1000 V,,20 ppm,k = 2"))
    voltmeter = lab.at_specification(lab.instrument_type(HEADING + "DC voltage,measure,1 V,1 µV,8 µV,k = 2"))

    def opened():
        lab.manager.post(
            f"people/{lab.technician.id}/authorise/", procedures=["divider"], valid_from=days_ago(9)
        )
        standards = {"calibrator": calibrator, "voltmeter": voltmeter}
        calibration = lab.open(lab.item("Divider"), "divider", standards, conditions__temperature="23")
        return calibration, calibration.read(calibration.add("1000 V"), output="1.000052")

    return opened


def test_it_gives_the_known_answer_on_a_certificate(lab, install, divider):
    install()
    calibration, point = divider()
    result = calibration.result(calibration.read(point, zero="0.000002"))
    assert result["value"] == approx(50)
    assert result["u"] == approx(math.sqrt(10**2 + 4**2 + 2 / 12), rel=1e-4)
    text = lab.text(calibration.issue())
    assert "DC voltage dividers, version 2" in text
    assert "(50 ± 22) µV/V" in text


def test_work_stays_under_the_version_that_it_was_opened_under(lab, install, divider):
    install("labcal_divider:VERSION_1")
    calibration, point = divider()
    install()
    assert calibration.result(point)["value"] == approx(52)
    assert "DC voltage dividers, version 1" in lab.text(calibration.issue())
    later, _ = divider()
    assert later.unchecked()["method"]["version"] == "2"
    assert [objection["code"] for objection in later.unchecked()["objections"]] == ["readings"]


def test_work_stops_while_its_version_is_not_installed(install, divider):
    install("labcal_divider:VERSION_1")
    calibration, _ = divider()
    install("labcal_divider:VERSION_2")
    with pytest.raises(Refusal, match="version 1, which is not installed"):
        calibration.submit()


def test_a_certificate_verifies_and_prints_without_the_package(lab, install, divider):
    install("labcal_divider:VERSION_1")
    certificate = divider()[0].issue()
    install("")
    assert "(52 ± 22) µV/V" in lab.text(certificate)
    assert not list(faults())


@pytest.mark.parametrize(
    ("target", "words"),
    [("labcal_divider:ABSENT", "cannot be loaded"), ("labcal_divider:RATIO", "neither a Procedure")],
)
def test_a_broken_package_is_an_error(install, target, words):
    install(target)
    with pytest.raises(CatalogError, match=words):
        installed()
