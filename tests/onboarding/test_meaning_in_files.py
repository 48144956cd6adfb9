"""A DCC and the register's spreadsheet carry what a value means, where they state it."""

import pytest

from labcal.equipment.models import CertifiedValue, Event, StandardCertificate
from tests.support.api import as_file

HEADINGS = (
    "Description;Serial;Certificate;Issuer;Calibrated on;Unit;Nominal;Value;U;k;Meets specification;"
    "Temperature of the calibration;Variant;Direction;Probability;Degrees of freedom;As found;Temperature"
)
COIL = "Coil;1;A;Sample;2020-01-31;Ω;1;1.0001;0.0001;2"


def real(value, unit, uncertainty=""):
    return f"<real><value>{value}</value><unit>{unit}</unit>{uncertainty}</real>"


def conditions(*temperatures, status=""):
    quantities = "".join(f"<quantity>{real(*temperature)}</quantity>" for temperature in temperatures)
    condition = f"<influenceCondition><status>{status}</status><data>{quantities}</data></influenceCondition>"
    return f"<influenceConditions>{condition}</influenceConditions>"


def measurement(about="", name="Result", unit=r"\ohm", probability="0.9545", own=""):
    stated = probability and f"<coverageProbability>{probability}</coverageProbability>"
    expanded = f"<uncertainty>0.01</uncertainty><coverageFactor>2</coverageFactor>{stated}"
    uncertainty = f"<expandedUnc>{expanded}</expandedUnc>"
    quantity = f"<quantity>{real('1.02', unit, uncertainty)}{own}</quantity>"
    result = f"<result><name><content>{name}</content></name><data>{quantity}</data></result>"
    return f"<measurementResult>{about}<results>{result}</results></measurementResult>"


@pytest.fixture
def from_dcc(api, manager, bare_standard):
    def add(*measurements, nominal="1 Ω", **answers):
        xml = f"""<digitalCalibrationCertificate xmlns="https://ptb.de/dcc" schemaVersion="3.2.1">
            <administrativeData>
              <coreData><uniqueIdentifier>7</uniqueIdentifier><endPerformanceDate>2024-01-10</endPerformanceDate></coreData>
              <calibrationLaboratory><contact><name><content>Sample</content></name></contact></calibrationLaboratory>
            </administrativeData>
            <measurementResults>{"".join(measurements)}</measurementResults></digitalCalibrationCertificate>"""
        body = {"file": as_file("7.xml", xml.encode()), "nominal": nominal, **answers}
        return api(manager)(f"POST standards/{bare_standard.pk}/dcc/", body)

    return add


@pytest.mark.parametrize("probability", ["0.9545", ""])
def test_a_dccs_coverage_probability_is_kept(from_dcc, probability):
    assert from_dcc(measurement(probability=probability))["values"][0]["probability"] == probability


@pytest.mark.parametrize("probability", ["1.00", "95", "0.05"])
def test_an_unusable_probability_is_left_out_with_a_warning(from_dcc, probability):
    added = from_dcc(measurement(probability=probability))
    assert added["values"][0]["probability"] == ""
    assert f"coverage probability {probability} is not" in added["warnings"][-1]


def test_a_name_for_a_relative_result_keeps_its_level(from_dcc):
    [value] = from_dcc(measurement(unit=r"\ppm"), nominal="1 V", function="AC-DC difference")["values"]
    assert (value["function"], value["variant"]) == ("AC-DC difference", "At 1 V")


def test_a_dccs_one_temperature_is_the_certificates(from_dcc):
    bath = measurement(conditions(("296.15", r"\kelvin"), ("45", r"\percent")))
    added = from_dcc(bath)
    assert (added["temperature"], added["values"][0]["temperature"]) == ("23.00", "")
    assert from_dcc(bath, temperature="20")["temperature"] == "20"
    assert not from_dcc(measurement(conditions(("22", r"\degreecelsius"), ("24", r"\degreecelsius"))))[
        "temperature"
    ]


def test_a_dccs_results_keep_their_own_conditions(from_dcc):
    room = ("23", r"\degreecelsius")
    added = from_dcc(
        measurement(conditions(room, status="beforeAdjustment")),
        measurement(conditions(room, status="afterAdjustment"), own=conditions(("20", r"\degreecelsius"))),
    )
    assert [(value["temperature"], value["before_adjustment"]) for value in added["values"]] == [
        ("23", True),
        ("20", False),
    ]
    assert (added["temperature"], Event.objects.get().kind) == ("", "adjusted")


@pytest.mark.parametrize(
    ("name", "typed", "function"),
    [
        ("Input vswr, port 1", "", "VSWR"),
        ("Calibration factor", "", "Calibration factor"),
        (
            "Calibration factor",
            "Terminating sensor calibration factor",
            "Terminating sensor calibration factor",
        ),
    ],
)
def test_a_dccs_pure_number_is_never_left_without_its_name(from_dcc, name, typed, function):
    added = from_dcc(measurement(name=name, unit=r"\one"), nominal="", function=typed)
    assert added["values"][0]["function"] == function


def test_a_dcc_without_results_is_not_saved_by_accident(from_dcc):
    assert "no result with an uncertainty" in from_dcc()["error"]["message"]
    assert from_dcc(meets_specification=True)["meets_specification"]


@pytest.fixture
def import_standards(api, manager):
    def run(*rows):
        file = as_file("s.csv", "\n".join([HEADINGS, *rows]).encode())
        return api(manager)("POST import/", {"kind": "standards", "file": file, "keep": True})

    return run


@pytest.mark.parametrize(("word", "meets"), [("Yes", True), ("no", False), ("", False)])
def test_the_registers_spreadsheet_carries_the_meaning(import_standards, word, meets):
    assert import_standards(f"{COIL};{word};23;4-wire;Source;95 %;12;1.0005;20")["imported"]
    assert StandardCertificate.objects.values_list("meets_specification", "temperature").get() == (
        meets,
        "23",
    )
    meaning = CertifiedValue.objects.values_list(
        "variant", "direction", "probability", "dof", "as_found", "temperature"
    )
    assert meaning.get() == ("4-wire", "source", "0.95", "12", "1.0005", "20")
    assert Event.objects.get().kind == "adjusted"


@pytest.mark.parametrize(
    ("second", "error"),
    [
        (";perhaps", "Meets specification: “perhaps” is neither yes nor no."),
        (";no", "Meets specification: This certificate's first row says otherwise."),
        (";;20", "Temperature of the calibration: This certificate's first row says otherwise."),
        (";;warm", "Temperature of the calibration: “warm” is not a number."),
        (";;", None),
    ],
)
def test_a_certificates_rows_must_agree(import_standards, second, error):
    errors = import_standards(f"{COIL};yes;23", COIL + second)["errors"]
    assert errors[0]["message"].startswith(error) if error else not errors
