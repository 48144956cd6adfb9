"""A DCC that labcal issued tells another labcal all that the issuer's own register knows."""

import lzma
import sqlite3
from pathlib import Path

import pytest

from labcal.calibrations.services import review
from labcal.certificates import dcc, snapshots
from labcal.certificates.models import Certificate
from labcal.equipment.models import Characteristic, Instrument
from labcal.equipment.register import values_of
from labcal.importers.dcc import read_dcc
from labcal.onboarding.digital import understand
from labcal.sample.work import Bench
from tests.support.api import as_file
from tests.support.cast import make_user
from tests.support.further_work import in_a_bath, with_a_curve, with_a_loss
from tests.support.laboratory import correction
from tests.support.own_standards import SPECIFIED, reference_meter, substituted_resistor
from tests.support.work import approve

COEFFICIENTS = ("alpha", "beta", "u_alpha", "u_beta", "r_alpha_beta", "coefficients_at")
RELEASED = Path(__file__).parents[1] / "operations" / "released" / "release-9b0a742.sqlite3.xz"


def twin_of(lab, standard, without=(), **answers):
    """The same standard in a register that knows it only from its DCC."""
    original = Instrument.objects.get(pk=standard)
    twin = Instrument.objects.create(description="Twin", maker="Elsewhere", serial=original.serial)
    for characteristic in original.characteristics.exclude(name__in=without):
        characteristic.pk, characteristic.instrument = None, twin
        characteristic.save()
    xml = dcc.write(snapshots.load(Certificate.objects.get(instrument=original)))
    added = lab.manager.post(f"standards/{twin.pk}/dcc/", file=as_file("dcc.xml", xml), **answers)
    return twin.pk, added["warnings"]


def known_of(standard):
    """All that an evaluation reads of its certificate."""
    instrument = Instrument.objects.get(pk=standard)
    held = instrument.standard_certificates.get()

    def rows(as_found):
        values = values_of(held, as_found=as_found)
        return {(row.at, row.at.unit, row.band, row.states, str(row.value), row.k) for row in values}

    return {
        "head": (held.number, held.issuer, held.calibrated_on, held.valid_until, held.traceable),
        "events": list(instrument.events.values_list("kind", "on")),
        "as left": rows(as_found=False),
        "as found": rows(as_found=True),
        "uncertainties": [(row.spread, row.dof) for row in values_of(held)],
    }


def budget_of(result):
    rows = [(row["name"], row["value"], row["u"], row["dof"], row["contribution"]) for row in result["rows"]]
    return result["value"], result["U"], result["dof"], rows


def test_every_procedures_certificate_gives_the_issuers_own_values(lab, register, manager):
    keeper = make_user("keeper", is_technician=True, is_manager=True)
    bench = Bench(keeper, register, None)
    for item in (
        "capacitor",
        "ohmmeter",
        "inductor",
        "thermal_converter",
        "power_sensor",
        "adjusted_multimeter",
    ):
        standard = approve(manager, review.submit(actor=keeper, session=getattr(bench, item)())).instrument_id
        twin, warnings = twin_of(lab, standard)
        assert (known_of(twin), warnings) == (known_of(standard), []), item


def test_a_shunt_keeps_its_current(lab):
    standards = {
        "source": lab.calibrator(correction("10", unit="A", U="0.0002"), unit="A"),
        "voltmeter": lab.calibrator(correction("0.1", U="0.000001"), resolution="0.0000001"),
    }
    shunt = lab.standard("Shunt")
    calibration = lab.open(shunt, "shunt", standards)
    calibration.read(calibration.add("10 mΩ", test_level="10 A"), voltage="0.1000021 0.1000023 0.1000019")
    calibration.issue()
    assert known_of(twin_of(lab, shunt)[0]) == known_of(shunt)


def test_a_decade_box_keeps_its_wiring_and_its_zero(lab):
    meter = lab.calibrator(correction("10", unit="Ω"), unit="Ω", resolution="0.00001")
    box = lab.standard("Decade box")
    calibration = lab.open(box, "direct-comparison", {"meter": meter})
    calibration.read(calibration.measure("10 Ω", "10.0213", variant="4-wire"), zero="0.0200")
    calibration.issue()
    twin, _ = twin_of(lab, box)
    assert known_of(twin) == known_of(box)
    assert [row[0].variant for row in known_of(twin)["as left"]] == ["4-wire, less its zero"]


@pytest.mark.parametrize("coverage", ["k-2", "t-95", "rectangular-95"])
def test_a_source_that_was_adjusted_twice_gives_the_same_budget(lab, coverage):
    source = lab.characterise(lab.standard("Source", interval_months=12), "V", **SPECIFIED)
    standards = {"meter": reference_meter(lab, "1", "10")}
    calibration = lab.open(source, "direct-comparison", standards, age=5, coverage=coverage)
    calibration.edit(calibration.measure("1 V", "1.000010", range="3 V"), stage="unaffected")
    as_found = calibration.measure("10 V", "10.0021 10.0024 10.0022")
    calibration.edit(calibration.measure("10 V", "10.0009"), stage="interim")
    calibration.read(calibration.as_left(as_found), measured="10.0001 10.0004 10.0002")
    calibration.set_up(adjustment="The gain")
    calibration.issue()
    twin, warnings = twin_of(lab, source)
    assert warnings == ["The results from between two adjustments are left out."]
    assert known_of(twin) == known_of(source)
    budgets = []
    for calibrator in (source, twin):
        use = lab.compare(lab.meter("V", "0.00001"), calibrator)
        points = [use.indicate("1 V", "1.00002"), use.indicate("10 V", "10.00031")]
        budgets.append([budget_of(use.result(point)) for point in points])
    assert budgets[0] == budgets[1]
    assert budgets[1][1][0] == pytest.approx(10.00031 - 10.00023, abs=1e-5)


def test_a_resistor_is_corrected_from_the_temperature_that_its_value_holds_at(lab):
    resistor = substituted_resistor(lab, 100.001, alpha="10 ppm/K")
    budgets = []
    for reference in (resistor, twin_of(lab, resistor)[0]):
        use = lab.open(lab.meter("Ω", "0.0001"), "ohmmeter")
        point = use.indicate("100 Ω", "100.0010", standards__reference=reference)
        budgets.append(budget_of(use.result(point)))
    assert budgets[0] == budgets[1]
    assert budgets[1][0] == pytest.approx(0.003, abs=1e-5)  # 3 K below its certificate's 23 °C


@pytest.mark.parametrize(("unit", "loss"), [("nF", "loss_tangent"), ("mH", "series_resistance")])
def test_a_loss_is_kept_under_the_name_that_a_substitution_looks_for(lab, unit, loss):
    standard = lab.standard()
    with_a_loss(lab, standard, unit, loss).issue()
    twin, warnings = twin_of(lab, standard)
    assert (known_of(twin), warnings) == (known_of(standard), [])
    assert len(known_of(twin)["as left"]) == 2


def coefficients(standard):
    return sorted(Characteristic.objects.filter(instrument=standard).values_list("name", "value", "up_to"))


def test_alpha_and_beta_become_characteristics_and_give_the_same_budget(lab):
    resistor = lab.characterise(lab.standard(), drift_limit="0", power_limit="0")
    in_a_bath(lab, resistor).issue()
    twin, warnings = twin_of(lab, resistor, without=COEFFICIENTS)
    assert warnings == ["Its α and β become the standard's, in place of any earlier ones."]
    assert (known_of(twin), coefficients(twin)) == (known_of(resistor), coefficients(resistor))
    assert {name for name, *_ in coefficients(twin)} > set(COEFFICIENTS)
    budgets = []
    for reference in (resistor, twin):
        use = lab.open(lab.meter("Ω", "0.000001"), "ohmmeter", {"reference": reference})
        budgets.append(budget_of(use.result(use.indicate("100 Ω", "100"))))
    assert budgets[0] == budgets[1]

    xml = dcc.write(snapshots.load(Certificate.objects.get(instrument=resistor)))
    newer = lab.characterise(lab.standard(), alpha="0.00009")
    lab.certify(newer, age=1)
    half = {"Temperature coefficient β": {"states": "ignore"}}
    for standard, answers in (
        (newer, {}),
        (lab.characterise(lab.standard(), alpha="0.00009"), {"quantities": half}),
    ):
        lab.manager.post(f"standards/{standard}/dcc/", file=as_file("dcc.xml", xml), **answers)
        assert coefficients(standard) == [("alpha", "0.00009", "")]


def test_a_correction_curve_adds_no_values(lab):
    meter = lab.characterise(lab.standard(), "V", resolution="0.000001")
    with_a_curve(lab, meter).issue()
    twin, [warning] = twin_of(lab, meter)
    assert known_of(twin) == known_of(meter)
    assert warning.endswith("It is a curve that was fitted to the results.")


def test_the_files_that_the_last_release_issued_need_no_answers(bare_standard, tmp_path):
    (tmp_path / "database").write_bytes(lzma.decompress(RELEASED.read_bytes()))
    database = sqlite3.connect(tmp_path / "database")
    files = database.execute("SELECT content FROM certificates_issuedfile WHERE kind = 'xml'").fetchall()
    database.close()
    assert files
    for (xml,) in files:
        read = read_dcc(xml)
        understood = understand(read, bare_standard)
        assert (understood.questions, len(understood.values)) == ([], len(read.results)), read.number
        assert [result.before_adjustment for result in read.results] == [
            "as found" in result.name and b"as left" in xml for result in read.results
        ]
