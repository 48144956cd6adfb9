"""What a certificate states can be checked from what it prints, and is true."""

import re
from decimal import Decimal

import pytest
from pytest import approx

from labcal.calibrations.printed_limits import acceptance_of
from labcal.calibrations.record import digest_of
from labcal.certificates.verification import faults
from labcal.equipment.services import add_certificate
from tests.support.laboratory import correction, days_ago, warning_codes
from tests.support.work import text_of

ACCREDITATION = "Accredited by the Sample Body"


@pytest.fixture
def accredited(laboratory):
    laboratory.accreditation = ACCREDITATION
    laboratory.save()


def one_volt(lab, **set_up):
    calibration = lab.compare(lab.meter("V", "0.000001"), lab.calibrator(correction("1", U="4 µV")), **set_up)
    return calibration, calibration.indicate("1 V", "1.000010")


@pytest.mark.parametrize(
    ("rule", "tolerance", "indication", "verdict"),
    [
        ("guard-band", "0.0005", "10.000398", "fail"),  # (0.00040 ± 0.00011) V, though U is 0.000101 V
        ("guard-band", "0.0005", "10.000394", "pass"),
        ("guard-band", "0.0005096", "10.000400", "fail"),
        ("simple", "0.0005", "10.000504", "pass"),
        ("simple", "0.000497", "10.000496", "fail"),
    ],
)
def test_the_printed_figures_give_the_printed_verdict(lab, rule, tolerance, indication, verdict):
    calibrator = lab.calibrator(correction("10", U="0.000101"), spec_of_reading="0")
    calibration = lab.compare(
        lab.meter("V", "0.000001", spec_floor=tolerance), calibrator, decision_rule=rule
    )
    result = calibration.result(calibration.indicate("10 V", indication))
    value, U = Decimal(result["value_text"]), Decimal(result["U_text"])
    by_the_tolerance = value + (U if rule == "guard-band" else 0) <= Decimal(tolerance)
    by_the_acceptance_limit = value <= acceptance_of(result).upper
    assert by_the_tolerance == by_the_acceptance_limit == (verdict == "pass")
    assert calibration.issue()["verdict"] == verdict
    assert not list(faults())


@pytest.mark.parametrize("retyped", [{}, {"lower": "-0.5 mV", "upper": "0.0005"}])
def test_the_limits_and_the_range_survive_a_change_of_unit(lab, retyped):
    calibration = lab.compare(
        lab.meter("V", "0.00001"), lab.calibrator(correction("1")), decision_rule="simple"
    )
    point = calibration.edit(calibration.indicate("1 mV", "1.00300", range="2 V"), lower="-0.5", upper="0.5")
    recorded = calibration.point(calibration.edit(point, unit="V", nominal="1", **retyped))
    assert (recorded["limits"], Decimal(recorded["range"]), recorded["verdict"]) == (
        [-0.0005, 0.0005],
        2,
        "fail",
    )


def test_a_point_without_a_tolerance_is_put_before_the_reviewer(lab):
    calibrator = lab.calibrator(correction("10"), correction("10", frequency="1 kHz"))
    lab.characterise(calibrator, "V", frequency="1 kHz", spec_of_reading="50 ppm", spec_floor="0")
    calibration = lab.compare(
        lab.meter("V", "0.001", spec_of_reading="0.1 %"), calibrator, decision_rule="simple"
    )
    calibration.indicate("10 V", "10.001")
    point = calibration.indicate("10 V", "11.000", frequency="1 kHz")
    assert warning_codes(calibration.point(point)) == {"no-tolerance"}
    assert calibration.record()["warnings"] == [
        "The verdict leaves out the points that have no tolerance: 10 V, 1 kHz."
    ]


def test_an_ohmmeters_certificate_prints_the_value_that_its_error_is_taken_against(lab):
    calibration = lab.open(lab.meter("Ω", "0.0001"), "ohmmeter", {"reference": lab.resistor("100.0023")})
    calibration.indicate("100 Ω", "100.0030")
    assert re.search(
        r"100\.00230 Ω +100\.0030 Ω +\(700 ± 210\)", lab.text(calibration.issue()).replace("\xa0", " ")
    )


def test_the_inductance_certificate_names_the_standard_that_its_chain_starts_from(
    lab, bench, issue, manager, register
):
    assert "The chain starts from: Reference capacitor 100 pF" in lab.text({"id": issue(bench.inductor()).pk})
    value = {
        "nominal": "100",
        "unit": "mH",
        "frequency": "1000",
        "value": "100.0000",
        "U": "0.0010",
        "k": "2",
    }
    day = bench.inductor().measured_on
    add_certificate(
        actor=manager,
        standard=register["T-100mH"],
        number="L-1",
        issuer="Sample",
        calibrated_on=day,
        values=[value],
    )
    text = lab.text({"id": issue(bench.inductor()).pk})
    assert "The chain starts from: Transfer standard 100 mH" in text
    assert "capacitor" not in text


def test_the_inductance_protocol_gives_u_and_U_of_each_step(lab, bench):
    text = " ".join(text_of(lab.manager.get(f"calibrations/{bench.inductor().pk}/protocol/")).split())
    for u, U in (("1.202×10⁻⁷", "2.404×10⁻⁷"), ("3.371×10⁻⁶", "6.741×10⁻⁶"), ("3.335×10⁻⁶", "6.67×10⁻⁶")):
        assert f"{u} {U}" in text
    assert "9.545×10⁻⁶" in text


def by_readings_alone(lab, instrument):
    blank = {"unit": "", "role": "", "characteristic": "", "distribution": "normal"}
    inputs = [
        {**blank, "name": "r", "label": "Reading", "source": "readings", "values": "100 100.1", "size": ""},
        {**blank, "name": "d", "label": "Leads", "source": "fixed", "values": "0", "size": "0.001"},
    ]
    head = {
        "title": "Direct reading",
        "summary": "",
        "equation": "R = r + d",
        "quantity": "Resistance",
        "unit": "Ω",
    }
    key = lab.own_procedure({**head, "states": "value", "inputs": inputs})
    calibration = lab.open(instrument, key, age=5)
    calibration.read(calibration.add("100 Ω"), input_r="100.001 100.002 100.001")
    return calibration


def claims_traceability(lab, certificate):
    in_pdf = "the results are traceable" in lab.text(certificate)
    assert in_pdf == (b"traceable>true" in lab.file(certificate, "dcc"))
    return in_pdf


def test_traceability_is_claimed_only_where_there_is_a_chain(lab):
    assert claims_traceability(lab, one_volt(lab)[0].issue())
    resistor = lab.resistor()
    unfounded = by_readings_alone(lab, resistor)
    assert "none is stated to be traceable" in unfounded.record()["warnings"][0]
    assert not claims_traceability(lab, unfounded.issue())
    resting_on_it = lab.open(lab.meter("Ω", "0.0001"), "ohmmeter", {"reference": resistor})
    resting_on_it.indicate("100 Ω", "100.0010")
    assert not claims_traceability(lab, resting_on_it.issue())


def changes(lab, amendment):
    """What the amendment's PDF prints before its customer."""
    return lab.text(amendment.issue()).replace("\xa0", " ").partition("Customer Sample")[0]


def test_an_amendment_lists_every_printed_change(lab):
    first = lab.compare(lab.meter("V", "0.0001"), lab.calibrator(correction("10")))
    first.indicate("10 V", "10.0002", range="20 V")
    amendment = lab.amend(first.issue())
    [point] = amendment.unchecked()["points"]
    amendment.edit(point["id"], range="1000")
    amendment.correct(point["readings"][0], "10.00020")
    lab.scope_line("Resistance", "Ω", "1", "10", constant="1 mΩ")
    listed = changes(lab, amendment)
    assert "Range 10 V 20 V 1000 V" in listed
    assert "Indication 10 V 10.0002 V 10.00020 V" in listed
    assert "Accredited scope 10 V" in listed
    assert "Result 10 V" not in listed


def test_an_accepted_departure_survives_a_reworded_description_and_no_other_change(lab):
    calibrator = lab.calibrator(correction("10"), age=420)
    calibration = lab.compare(lab.meter("V", "0.0001"), calibrator)
    calibration.indicate("10 V", "10.0002")
    calibration.accept_departures()
    lab.manager.patch(f"instruments/{calibrator}/", description="Multifunction calibrator")
    assert calibration.record()["departures"][0]["message"].startswith("Multifunction calibrator")
    calibration.set_up(measured_on=days_ago(1))
    assert calibration.objections() == {("overdue", True)}


def test_the_wording_of_a_problem_is_no_part_of_the_digest(lab):
    calibration = lab.compare(lab.meter("V", "0.0001"), lab.calibrator(correction("10"), age=420))
    calibration.indicate("10 V", "10.0002")
    calibration.accept_departures()
    record = calibration.record()
    digest = digest_of(record)
    record["departures"][0]["message"] = "In other words."
    assert digest_of(record) == digest
    record["departures"][0]["reason"] = "Another reason"
    assert digest_of(record) != digest


@pytest.mark.parametrize(("coverage", "U"), [("k-2", 20e-6), ("k-3", 30e-6), ("rectangular-95", 20e-6)])
def test_the_capability_scales_with_k(lab, coverage, U):
    lab.scope_line("DC voltage", "V", "0.1", "10", constant="20 µV")
    calibration, point = one_volt(lab, coverage=coverage)
    assert calibration.result(point)["U"] == approx(U)


def test_a_dc_capability_does_not_cover_ac(lab):
    lab.scope_line("Resistance", "Ω", "1", "10000", relative="1 ppm")
    lab.scope_line(
        "Resistance", "Ω", "1", "10000", relative="100 ppm", frequency="40 Hz", frequency_to="2 kHz"
    )
    frequencies = ("1 kHz", "1 MHz")
    calibrator = lab.calibrator(
        *(correction("100", unit="Ω", U="0.001", frequency=hertz) for hertz in frequencies), unit="Ω"
    )
    lab.characterise(
        calibrator, "Ω", frequency="40", frequency_to="1 MHz", spec_of_reading="1 ppm", spec_floor="0"
    )
    calibration = lab.compare(lab.meter("Ω", "0.0001"), calibrator)
    low, high = (calibration.indicate("100 Ω", "100.0020", frequency=hertz) for hertz in frequencies)
    assert calibration.result(low)["U"] == approx(0.010)
    assert calibration.point(high)["in_scope"] is False


@pytest.mark.parametrize(
    ("line", "in_scope"),
    [
        ({"direction": "measure"}, True),
        ({"direction": "source"}, False),
        ({"valid_until": days_ago(10)}, False),
        ({"valid_from": days_ago(-10)}, False),
        (None, None),
    ],
    ids=["for meters", "for sources", "run out", "not yet in force", "no scope"],
)
def test_accreditation_is_printed_only_with_a_result_in_scope(lab, accredited, line, in_scope):
    if line:
        lab.scope_line("DC voltage", "V", "0.1", "10", constant="20 µV", **line)
    calibration, point = one_volt(lab)
    assert calibration.point(point)["in_scope"] is in_scope
    assert (ACCREDITATION in lab.text(calibration.issue())) == bool(in_scope)
