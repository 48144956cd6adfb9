"""The DCC that labcal writes: valid to PTB's schema and Schematron, and saying what the record says."""

import json
import lzma
import sqlite3
from copy import deepcopy
from datetime import date
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import dcclib
import pytest
from dcclib.validation import SchematronValidator
from lxml import etree

from labcal.accounts.models import Laboratory
from labcal.accounts.services import authorise
from labcal.calibrations.printed_limits import acceptance_of, tolerance_of
from labcal.certificates import dcc, snapshots
from labcal.certificates.models import Certificate
from labcal.certificates.services import amend
from labcal.importers.dcc.dsi_units import dsi_unit, unit_symbol
from labcal.methods import services as methods
from labcal.methods.selectors import example_definition
from procedures.catalog import PROCEDURES
from procedures.gum.units import parse_unit
from tests.support.further_work import in_a_bath, with_a_curve, with_a_loss
from tests.support.laboratory import correction

RELEASED = Path(__file__).parents[1] / "operations" / "released"


@cache
def validators():
    schema = Path(dcclib.__file__).parent / "validation" / "schema" / "dcc" / "v3.3.0.xsd"
    return etree.XMLSchema(etree.parse(schema)), SchematronValidator.for_dcc()


def faults_in(xml):
    """dcclib calls a file valid that has reports of errors, so those are counted too."""
    schema, schematron = validators()
    schema.assertValid(etree.fromstring(xml))
    outcome = schematron.validate_str(xml.decode())
    reports = [report for report in outcome.successful_reports if report.role != "information"]
    return [fault.text for fault in (*outcome.failed_assertions, *reports)]


def valid(data):
    xml = dcc.write(data)
    assert faults_in(xml) == []
    return etree.fromstring(xml)


def snapshot_of(certificate):
    return snapshots.load(Certificate.objects.get(pk=certificate["id"]))


def typed(tree, ref_type, path="value"):
    return [part.findtext(f".//{{*}}{path}") for part in tree.iterfind(f".//*[@refType='{ref_type}']")]


def texts(tree, tag):
    return [part.text for part in tree.iter(f"{{*}}{tag}")]


@pytest.fixture
def lab(lab):
    Laboratory.objects.update(country="PL")
    return lab


@pytest.fixture
def comparison(lab):
    """A meter that is 180 µV high at 10 V."""

    def open_one(**set_up):
        meter = lab.characterise(
            lab.item("Meter", interval_months=12), "V", resolution="0.00001", spec_of_reading="33.33 ppm"
        )
        calibration = lab.compare(meter, lab.calibrator(correction("10", "0.00002", U="0.00004")), **set_up)
        return calibration, calibration.indicate("10 V", "10.00018", range="10 V")

    return open_one


@pytest.fixture(scope="module")
def issued_once():
    return {}


@pytest.fixture
def snapshot(db, request, issued_once):
    """Plain data, so one certificate serves all the tests."""
    if not issued_once:
        calibration, _ = request.getfixturevalue("comparison")(decision_rule="guard-band")
        issued_once.update(snapshot_of(calibration.issue()))
    return deepcopy(issued_once)


@pytest.fixture
def released(tmp_path):
    def snapshots_of(name):
        (tmp_path / name).write_bytes(lzma.decompress((RELEASED / f"{name}.sqlite3.xz").read_bytes()))
        database = sqlite3.connect(tmp_path / name)
        stored = database.execute("SELECT text FROM certificates_snapshot").fetchall()
        database.close()
        loaded = [snapshots.load(SimpleNamespace(snapshot=SimpleNamespace(text=text))) for (text,) in stored]
        for data in loaded:
            data["laboratory"]["country"] = "PL"
        return loaded

    return snapshots_of


def test_every_procedure_passes(bench, issue, lab):
    items = ("capacitor", "ohmmeter", "inductor", "thermal_converter", "power_sensor", "adjusted_multimeter")
    issued = [snapshots.load(issue(getattr(bench, item)())) for item in items]
    standards = {
        "source": lab.calibrator(correction("10", unit="A", U="0.0002"), unit="A"),
        "voltmeter": lab.calibrator(correction("0.1", U="0.000001"), resolution="0.0000001"),
    }
    shunt = lab.open(lab.item("Shunt"), "shunt", standards)
    shunt.read(shunt.add("10 mΩ", test_level="10 A"), voltage="0.1000021 0.1000023 0.1000019")
    issued += [snapshot_of(work.issue()) for work in (shunt, in_a_bath(lab, lab.item()))]
    kinds = {}
    for data in issued:
        results = valid(data).xpath("//*[*/*/*/*[local-name() = 'valueExpandedMU']]/@refType")
        results = [ref_type for ref_type in results if "labcal_furtherResult" not in ref_type]
        assert len(results) == len(data["calibration"]["points"])
        kinds[data["calibration"]["method"]["key"]] = set(results)
    errors = ("ohmmeter", "direct-comparison")
    assert kinds == {
        key: {"basic_measurementError" if key in errors else "basic_measuredValue"} for key in PROCEDURES
    }


def test_an_amended_own_procedure_without_conditions_passes(lab, bench, issue, manager, technician):
    own = methods.draft_procedure(actor=manager, definition={**example_definition(), "conditions": []})
    methods.approve_procedure(actor=manager, procedure=own, version=own.version)
    authorise(actor=manager, user=technician, procedures=[own.key], valid_from=date(2000, 1, 1))
    old = issue(bench.resistor(own.key))
    session = amend(actor=manager, certificate=old, reason="A clerical error")
    type(session).objects.filter(pk=session.pk).update(remarks="Cleaned")
    tree = valid(snapshots.load(issue(session)))
    assert texts(tree, "replacedUniqueIdentifier") == [old.number]
    reason, change = typed(tree, "basic_revision", "declaration/{*}content")
    assert (reason, change) == ("A clerical error", "Remarks: was not stated, is now Cleaned")


def further_in(tree):
    stated = tree.iterfind(".//*[@refType='basic_measuredValue labcal_furtherResult']")
    return [
        (texts(part, "value")[0], texts(part, "valueExpandedMU")[0], texts(part, "unit")[0])
        for part in stated
    ]


def test_alpha_and_beta_are_stated_with_their_correlations(lab):
    data = snapshot_of(in_a_bath(lab, lab.item()).issue())
    [point] = data["calibration"]["points"]
    alpha, beta = (further["result"] for further in point["further_results"])
    point["further_results"][1]["in_scope"] = False
    tree, per_kelvin = valid(data), r"\micro\ohm\ohm\tothe{-1}\kelvin\tothe{-%d}"
    assert further_in(tree) == [
        (alpha["value_text"], alpha["U_text"], per_kelvin % 1),
        (beta["value_text"], beta["U_text"], per_kelvin % 2),
    ]
    r = point["joint"]["correlations"]
    stated = [
        list(map(float, texts(part, "value")))
        for part in tree.iterfind(".//*[@refType='labcal_correlation']")
    ]
    assert stated == [pytest.approx([r[0][1]], abs=5e-4), pytest.approx([r[0][2], r[1][2]], abs=5e-4)]
    assert texts(tree, "content").count("Outside the accredited scope.") == 1


def test_a_loss_tangent_is_a_further_result(lab):
    data = snapshot_of(with_a_loss(lab, lab.item(), "nF", "loss_tangent").issue())
    assert further_in(valid(data)) == [("0.0300", "0.0040", r"\one")]


def test_a_correction_curve_has_its_coefficients_and_its_table(lab):
    data = snapshot_of(with_a_curve(lab, lab.meter("V", "0.000001")).issue())
    [curve] = data["calibration"]["curves"]
    [stated] = valid(data).iterfind(".//*[@refType='labcal_correctionCurve']")
    assert typed(stated, "labcal_coefficient") == [
        coefficient["text"] for coefficient in curve["coefficients"]
    ]
    assert float(typed(stated, "labcal_coefficient")[1]) == pytest.approx(-1e-4, rel=0.01)
    assert typed(stated, "labcal_coefficient", "unit") == [r"\volt", r"\one"]
    assert typed(stated, "labcal_covariance", "unit") == [r"\volt\tothe{2}", r"\volt", r"\one"]
    assert float(typed(stated, "labcal_covariance")[1]) == pytest.approx(curve["covariance"][0][1], rel=1e-5)
    columns = (
        typed(stated, "basic_nominalValue"),
        typed(stated, "labcal_correction"),
        texts(stated, "valueExpandedMU"),
    )
    assert list(zip(*columns, strict=True)) == [
        (row["reading"], row["correction"], row["U"]) for row in curve["table"]
    ]
    # The PDF states k alone too. D-SI 2.2.1, which the schema imports, allows NaN as a probability.
    assert set(texts(stated, "coverageFactor")) == {curve["k_text"]}
    assert set(texts(stated, "coverageProbability")) == {"NaN"}


def test_a_certificate_of_functional_checks_alone_passes(snapshot):
    [point] = snapshot["calibration"]["points"]
    point.update(measurement="check", result=None, verdict="fail", instruction="The beeper sounds.")
    [check] = valid(snapshot).iterfind(".//*[@refType='labcal_functionalCheck']")
    assert (texts(check, "content")[-1], texts(check, "conformity")) == ("The beeper sounds.", ["fail"])


@pytest.mark.parametrize("name", ["format-1", "format-2", "release-9b0a742"])
def test_every_released_snapshot_passes(released, name):
    assert [faults for data in released(name) if (faults := faults_in(dcc.write(data)))] == []


def test_an_older_records_points_that_were_not_repeated_come_before_the_adjustment(released):
    data = next(data for data in released("release-9b0a742") if data["calibration"]["verdict_as_found"])
    stages = [point["stage"] for point in data["calibration"]["points"]]
    assert "" in stages
    expected = ["afterAdjustment" if stage == "as-left" else "beforeAdjustment" for stage in stages]
    assert texts(valid(data), "status") == expected


def test_a_laboratory_without_a_country_fails_for_that_alone(snapshot):
    snapshot["laboratory"]["country"] = "ZZ"
    [fault] = faults_in(dcc.write(snapshot))
    assert "country code" in fault


def test_no_character_in_any_text_spoils_it(snapshot):
    record = snapshot["calibration"]
    record.update(customer_reference="4711", remarks="Fine", adjustment="Zero", place="On site")
    record["method"]["settings"] = [{"name": "level", "label": "Level", "text": "1 V", "unit": ""}]
    record["departures"] = [{"key": "", "message": "Warm.", "reason": "Agreed", "accepted_by": "Manager"}]
    snapshot["amendment"] = {
        "replaces": "1",
        "changes": [{"what": "Remarks", "which": "", "before": "Good", "now": "Fine"}],
    }
    typed_by_people = [
        "name",
        "address",
        "contact",
        "accreditation",
        "description",
        "maker",
        "model",
        "serial",
        "asset_number",
        "label",
        "text",
        "title",
        "summary",
        "certificate_number",
        "issuer",
        "condition_on_receipt",
        "place",
        "adjustment",
        "remarks",
        "customer_reference",
        "message",
        "reason",
        "accepted_by",
        "approved_by",
        "number",
        "replaces",
        "what",
        "before",
        "now",
        "function",
        "variant",
        "quantity",
        "instruction",
        "unit",
        "result_label",
        "specification",
    ]

    def spoilt(part, junk):
        if isinstance(part, list):
            return [spoilt(member, junk) for member in part]
        if not isinstance(part, dict):
            return part
        return {
            key: junk(value) if key in typed_by_people and isinstance(value, str) else spoilt(value, junk)
            for key, value in part.items()
        }

    valid(spoilt(snapshot, lambda words: f"\x00{words}\v<&\ud800\uffff]]>\x1b"))
    valid(spoilt(snapshot, lambda words: "\x01"))


def test_a_meters_result_has_its_point_indication_and_reference_value(snapshot):
    tree = valid(snapshot)
    figures = {
        "basic_nominalValue": "10",
        "labcal_range": "10",
        "basic_referenceValue": "10.000020",
        "basic_indicationValue": "10.00018",
        "basic_measurementError": "0.000160",
        "labcal_referenceTemperature": "23",
    }
    assert {ref_type: typed(tree, ref_type)[0] for ref_type in figures} == figures
    assert typed(tree, "basic_measurementError", "unit") == ["\\volt"]
    assert typed(tree, "labcal_function", "declaration/{*}content") == ["DC voltage"]
    assert typed(tree, "labcal_direction", "declaration/{*}content") == ["measure"]
    assert typed(tree, "basic_recalibration", "date") == [snapshot["calibration"]["due_on"]]
    assert texts(tree, "status") == []


def test_the_limits_are_the_printed_ones(snapshot):
    result = snapshot["calibration"]["points"][0]["result"]
    tree = valid(snapshot)
    stated = [
        typed(tree, f"basic_{kind}Limit{side}")[0]
        for kind in ("tolerance", "acceptance")
        for side in ("Lower", "Upper")
    ]
    assert stated == [f"{limit:f}" for limit in (*tolerance_of(result), *acceptance_of(result))]
    assert (result["conformity"]["upper"], stated[1]) == (pytest.approx(0.0003333), "0.000333")
    assert stated[3] != stated[1]


@pytest.mark.parametrize(
    ("coverage", "probability"), [("k-2", "0.9545"), ("k-3", "0.9973"), ("t-99", "0.9900")]
)
def test_the_probability_is_the_budgets(comparison, coverage, probability):
    tree = valid(snapshot_of(comparison(coverage=coverage)[0].issue()))
    assert texts(tree, "coverageProbability") == [probability]


@pytest.mark.parametrize(("true", "stated"), [(1.0, "0.9999"), (0.99996, "0.9999"), (0.8165, "0.8165")])
def test_the_probability_is_never_one(snapshot, true, stated):
    snapshot["calibration"]["points"][0]["result"]["coverage_probability"] = true
    assert texts(etree.fromstring(dcc.write(snapshot)), "coverageProbability") == [stated]


def test_an_adjusted_item_has_its_results_before_and_after(comparison):
    calibration, point = comparison(decision_rule="simple")
    calibration.correct(calibration.point(point)["readings"][0], "10.00090")
    calibration.read(calibration.as_left(point), indication="10.00003")
    calibration.set_up(adjustment="The gain")
    tree = valid(snapshot_of(calibration.issue()))
    assert typed(tree, "basic_measurementError") == ["0.000880", "0.000010"]
    assert typed(tree, "basic_measurementError", "status") == ["beforeAdjustment", "afterAdjustment"]
    assert typed(tree, "basic_measurementError", "conformity") == ["fail", "pass"]
    assert typed(tree, "labcal_conformityAsFound", "conformity") == ["fail"]
    assert typed(tree, "basic_conformity", "conformity")[0] == "pass"


def test_conditions_settings_and_means_are_numbers_with_units(snapshot):
    record = snapshot["calibration"]
    record["conditions"][0]["text"] = "23.1 (22.8 to 23.5)"
    record["method"]["settings"] = [
        {"name": "level", "label": "Test level", "text": "100 mV", "unit": ""},
        {"name": "leads", "label": "Leads", "text": "4 screened", "unit": ""},
    ]
    record["method"]["options"] = [{"name": "limit", "label": "Limit", "text": "1e-05", "unit": "K"}]
    record["points"][0]["shown"][-1]["text"] = "−1.2×10⁻⁷"
    tree = valid(snapshot)
    temperatures = [typed(tree, f"basic_temperature{end}")[0] for end in ("", "Min", "Max")]
    assert temperatures == ["23.1", "22.8", "23.5"]
    assert typed(tree, "basic_humidityRelative", "unit")[0] == "\\percent"
    assert typed(tree, "labcal_setting") == ["100", None, "1e-05"]
    assert typed(tree, "labcal_setting", "unit") == ["\\milli\\volt", None, "\\kelvin"]
    assert typed(tree, "basic_indicationValue") == ["-1.2e-7"]


def test_the_customers_reference_a_simulation_and_a_lack_of_traceability_are_stated(snapshot):
    usual = valid(deepcopy(snapshot))
    assert (typed(usual, "basic_orderNo"), typed(usual, "labcal_simulated")) == ([], [])
    assert texts(usual, "traceable") == ["true"]
    snapshot["calibration"].update(customer_reference="PO 4711", simulated=True, traceable=False)
    tree = valid(snapshot)
    assert typed(tree, "basic_orderNo") == ["PO 4711"]
    assert "simulated instruments" in typed(tree, "labcal_simulated", "declaration/{*}content")[0]
    assert texts(tree, "traceable") == ["false"]


def test_a_package_says_what_its_results_state(snapshot):
    for measurement in snapshot["calibration"]["method"]["measurements"]:
        measurement.update(result_label="Deviation of the display", states="error")
    assert typed(valid(snapshot), "basic_measurementError") == ["0.000160"]


def test_a_unit_outside_d_si_is_defined(snapshot):
    data = json.loads(json.dumps(snapshot).replace('"V"', '"°F"'))
    tree = valid(data)
    assert texts(tree, "nonSIUnit") == ["|°F"]
    assert texts(tree, "nonSIDefinition") == ["x °F is (x · 0.555555555556 + 255.372222222) K"]


@pytest.mark.parametrize(
    ("symbol", "written"),
    [
        ("", r"\one"),
        ("1", r"\one"),
        ("mΩ", r"\milli\ohm"),
        ("MOhm", r"\mega\ohm"),
        ("µV/V", r"\micro\volt\volt\tothe{-1}"),
        ("1/K", r"\kelvin\tothe{-1}"),
        ("Ω/K²", r"\ohm\kelvin\tothe{-2}"),
        ("ppm/°C", r"\ppm\kelvin\tothe{-1}"),
        ("m/s^2", r"\metre\second\tothe{-2}"),
        ("N·m", r"\newton\metre"),
        ("kVA", r"\kilo\volt\ampere"),
        ("kWh", r"\kilo\watt\hour"),
        ("°C", r"\degreecelsius"),
        ("%RH", r"\percent"),
        ("hPa", r"\hecto\pascal"),
        ("kg", r"\kilogram"),
        ("min", r"\minute"),
        ("deg", r"\degree"),
        ("dB", r"\decibel"),
        ("dBm", "|dBm"),
        ("ft", "|ft"),
        ("V/√Hz", "|V/√Hz"),
        ("µΩ/(Ω·K²)", r"\micro\ohm\ohm\tothe{-1}\kelvin\tothe{-2}"),
        ("lbf ft", "|lbf·ft"),
    ],
)
def test_a_unit_is_written_in_d_si_where_that_has_it_and_reads_back(symbol, written):
    assert dsi_unit(symbol) == written
    assert parse_unit(unit_symbol(written)) == parse_unit(symbol)
