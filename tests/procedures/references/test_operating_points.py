from decimal import Decimal

import pytest

from procedures.references.accuracy import Accuracy, Confidence, relative_text
from procedures.references.data_sheet import FurtherTerm, Period, TemperatureBand
from procedures.references.freedom import degrees_of_freedom, to_state
from procedures.references.functions import Function, folded, function_named, has_a_dc_form
from procedures.references.operating_point import Variant, identify, range_holds
from procedures.references.quantity import hertz_text, number_text
from tests.support.records import at, band, number, q

ADDED = (Function("Conductance", "S"), Function("Duty cycle", "%"))


def test_an_operating_point_compares_by_value():
    assert at("1 V", range="10 V", variant="4-wire") == at("1000 mV", range="0.01 kV", variant="4 Wire")
    assert len({at("1 V", variant="a b"), at("1000.0 mV", variant="AB")}) == 1
    for other in (at("1 mV"), at("1 A"), at("-1 V"), at("1 V", hertz=50), at("1 V", variant="Diode")):
        assert at("1 V") != other
    assert q("1 V") != q("1 A")
    assert q("1 V") != 1
    assert q("0 °C") == q("273.15 K")
    assert (Variant("a") != Variant("A"), Variant("a") != Variant("b"), Variant("1") == 1) == (
        False,
        True,
        False,
    )
    assert (hash(q("1 V")) != hash(q("2 V")), hash(Variant("a")) != hash(Variant("b"))) == (True, True)


def test_an_operating_point_in_words():
    assert (
        str(at("500 mV", variant="Rear", hertz="1000.0", range="0.6 V"))
        == "AC voltage, Rear, 500 mV, 1 kHz, 600 mV range"
    )
    assert str(at()) == ""
    assert (str(band(45, 10000)), str(band(50)), hertz_text(Decimal("1.8e10"))) == (
        "45 Hz to 10 kHz",
        "50 Hz",
        "18 GHz",
    )


@pytest.mark.parametrize(
    ("given", "written"),
    [
        ("0.000200 V", "200 µV"),
        ("-1500 mA", "-1.5 A"),
        ("999 Ω", "999 Ω"),
        ("1e-18 F", "0.001 fF"),
        ("2e15 Hz", "2000 THz"),
        ("0.00 mV", "0 mV"),
        ("0.0010 °C", "0.001 °C"),
        ("1000", "1000"),
    ],
)
def test_a_quantity_takes_a_fitting_prefix(given, written):
    assert str(q(given).with_prefix()) == written


def test_a_temperature_converts_as_a_level_or_as_an_interval():
    assert (q("1 °C").to("K"), q("1 °C").difference_in("K"), number_text(Decimal("1.500E+3"))) == (
        Decimal("274.15"),
        1,
        "1500",
    )
    assert (q("-5 V").magnitude, q("-5 dBm").magnitude) == (5, -5)


def test_a_band_holds_its_ends_and_dc_only_from_zero():
    assert [band(45, 500).holds(number(hertz)) for hertz in (44, 45, 500, 501, None)] == [
        False,
        True,
        True,
        False,
        False,
    ]
    assert (band(0, 10).holds(None), band(1, 10).holds(None)) == (True, False)


@pytest.mark.parametrize(
    ("text", "variant", "unit", "alternating", "meaning"),
    [
        ("", "", "mV", False, ("DC voltage", "")),
        ("", "Rear", "A", True, ("AC current", "Rear")),
        ("dcv", "Rear", "V", False, ("DC voltage", "Rear")),
        (" 4-wire ", "", "kΩ", True, ("Resistance", "4-wire")),
        ("Rear", "4-wire", "Ω", False, ("Resistance", "Rear, 4-wire")),
        ("conductance", "", "mS", False, ("Conductance", "")),
        ("duty cycle", "", "%", False, ("Duty cycle", "")),
        ("Pulse", "", "s", False, ("", "Pulse")),
        (" VSWR ", "Port 1", "", True, ("VSWR", "Port 1")),
        ("AC voltage", "", "V", False, ("AC voltage", "")),
    ],
)
def test_text_that_names_no_function_is_the_variant(text, variant, unit, alternating, meaning):
    function, named = identify(text, variant, unit, alternating=alternating, added=ADDED)
    assert (function, str(named)) == meaning


def test_names_are_compared_without_case_spaces_or_dashes():
    assert folded("4\u2011Wire_X\u00a0a–b c") == "4wirexabc"
    assert function_named("Conductance") is None


@pytest.mark.parametrize(
    ("name", "unit", "has_one"),
    [
        ("DC voltage", "V", True),
        ("Resistance", "Ω", True),
        ("AC voltage", "V", False),
        ("Capacitance", "F", False),
        ("Shunt resistance", "mΩ", True),
        ("ac-dc transfer difference", "V", False),
        ("RF level", "W", False),
        ("VSWR", "", False),
    ],
)
def test_which_quantities_have_a_dc_form(name, unit, has_one):
    assert has_a_dc_form(name, unit) is has_one


def test_a_range_holds_its_top_and_with_over_range_a_fifth_more():
    assert [range_holds(q("10 V"), q(level)) for level in ("-10000 mV", "10.1 V")] == [True, False]
    assert [range_holds(q("-10 V"), q(level), over_range=True) for level in ("12 V", "-12.1 V")] == [
        True,
        False,
    ]


def test_an_accuracy_is_the_sum_of_its_terms():
    accuracy = Accuracy(Decimal("0.001"), Decimal("0.00002"), Decimal(3), q("5 µV"))
    assert accuracy.limit(q("-500 mV"), q("1 V"), q("10 µV")) == Decimal("0.5") + Decimal("0.02") + Decimal(
        "0.03"
    ) + Decimal("0.005")
    assert str(accuracy) == "0.1 % of reading + 20 ppm of range + 3 counts + 5 µV"
    assert str(accuracy.plus(accuracy, Decimal(2))) == "0.3 % of reading + 60 ppm of range + 9 counts + 15 µV"
    assert (
        str(Accuracy(counts=Decimal(1)).plus(Accuracy(Decimal("0.0001"), fixed=q("0.002 V"))))
        == "0.01 % + 1 count + 2 mV"
    )
    assert str(Accuracy(fixed=q("1 mV")).plus(Accuracy())) == "1 mV"
    assert (str(Accuracy(fixed=q("0 V"))), relative_text(Decimal(0)), relative_text(Decimal("-0.00005"))) == (
        "0",
        "0 %",
        "-50 ppm",
    )


def test_a_confidence_gives_its_coverage_factor():
    stated = [Confidence(Decimal("0.99")), Confidence(k=Decimal(2)), Confidence()]
    assert [confidence.coverage_factor for confidence in stated] == [pytest.approx(2.5758, abs=1e-4), 2, None]
    assert [str(confidence) for confidence in stated] == ["99 %", "k = 2", ""]


def test_a_period_covers_its_longest_calendar_form():
    periods = [Period(24, "hour"), Period(90, "day"), Period(6, "month"), Period(1, "year")]
    assert [(str(period), period.days) for period in periods] == [
        ("24 hours", 1),
        ("90 days", 90),
        ("6 months", 184),
        ("1 year", 367),
    ]


def test_a_temperature_band_may_lie_about_the_calibration():
    assert TemperatureBand(Decimal(18), Decimal(28)).limits(Decimal(20)) == (18, 28)
    assert TemperatureBand(Decimal(-5), Decimal(5), True).limits(Decimal(20)) == (15, 25)


def test_a_further_term_without_a_variant_bears_on_all():
    general, special = (
        FurtherTerm("Leads", "Resistance", Accuracy(), Variant(variant)) for variant in ("", "2-wire")
    )
    points = [at("1 Ω", variant="2 wire"), at("1 Ω", variant="4-wire"), at("1 V")]
    assert [general.bears_on(point) for point in points] == [True, True, False]
    assert [special.bears_on(point) for point in points] == [True, False, False]


@pytest.mark.parametrize(
    ("k", "probability", "dof"),
    [
        ("13.97", None, 1),
        ("4.53", None, 2),
        ("2.87", None, 4),
        ("2.28", None, 10),
        ("2.78", "0.95", 4),
        ("3", "0.95", 3),
        ("3.17", "0.99", 10),
        ("2", None, None),
        ("1.65", None, None),
        ("2", "0.95", None),
        ("1.65", "0.901", None),
        ("2.33", "0.98", None),
        ("2.326", "0.98", None),
        ("2.58", None, None),
        ("3", None, None),
        ("3", "0.9973", None),
    ],
)
def test_degrees_of_freedom_follow_from_k_and_the_probability(k, probability, dof):
    # Without its cache, so that each case computes.
    assert degrees_of_freedom.__wrapped__(Decimal(k), number(probability)) == (dof or float("inf"))


@pytest.mark.parametrize(
    ("dof", "k", "stated"),
    [
        (4.256, "2", "4.26"),
        (None, "2", ""),
        (1e6, "2", ""),
        (None, "3.29", "1000000"),
        (1e7, "3.29", "1000000"),
    ],
)
def test_our_own_value_states_the_degrees_of_freedom_that_its_k_does_not_show(dof, k, stated):
    assert to_state(dof, k) == stated
