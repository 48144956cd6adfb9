"""Which specification holds for an instrument at a point."""

from dataclasses import replace
from decimal import Decimal

import pytest
from pytest import approx

from procedures.references.data_sheet import Period
from procedures.references.lookup import resolve
from procedures.references.resolved import Estimate, Unused
from tests.support.records import (
    at,
    certificate,
    certified,
    figure,
    figures,
    item,
    messages,
    refusal,
    sheet,
    standard,
    use,
    within_specification,
)

SHEET = sheet("""
    Function,Variant,Direction,Range,From,To,Frequency from,Frequency to,Resolution,Accuracy,Confidence
    DC voltage,,source,1 V,,1.2 V,,,1 µV,1 mV,99 %
    DC voltage,,source,10 V,0.5 V,,,,10 µV,2 mV,
    DC voltage,,measure,10 V,,,,,,3 mV,
    DC voltage,Diode,source,3 V,,,,,,4 mV,
    AC voltage,,source,10 V,,,45 Hz,500 Hz,1 mV,0.1 % + 1 mV,
    AC voltage,,source,10 V,,,500 Hz,1 kHz,10 mV,0.01 % of range + 2 counts,
    Resistance,4-wire,source,100 Ω,,,,,,5 mΩ,
    Capacitance,,source,1 µF,,,,,,6 nF,
    Temperature,,source,400 °C,-40 °C,,,,0.1 °C,1 % + 0.1 % of range + 2 counts + 0.3 °C,
""")
PERIODS = sheet("""
    Function,Direction,Range,Period,Accuracy
    DC voltage,source,10 V,1 year,3 mV
    DC voltage,source,10 V,24 hours,1 mV
    DC voltage,source,10 V,2 years,4 mV
    DC voltage,source,10 V,90 days,2 mV
""")
TEMPERATURES = sheet("""
    Function,Direction,Range,Accuracy,Temperature,Per kelvin outside
    DC voltage,source,10 V,1 mV,±5 K,0.1 × accuracy
    DC current,source,10 A,1 mA,18 to 28 °C,
""")
CALIBRATOR = within_specification(SHEET)
TERMS = ("spec_of_reading", "spec_of_range", "spec_digits", "spec_floor")


def limit(instrument, point, **details):
    return figure("specification", instrument, point, **details).value.spread


def source(level, **place):
    return at(level, direction="source", **place)


@pytest.mark.parametrize(
    ("point", "expected"),
    [
        (source("0 V"), 0.001),
        (source("-1.2 V"), 0.001),
        (source("1201 mV"), 2),
        (source("10 V"), 0.002),
        (source("0.5 V", range="10000 mV"), 0.002),
        (at("1 V", direction="measure"), 0.003),
        (source("1 V", variant="diode"), 0.004),
        (source("1 V", variant="Rear"), 0.001),
        (source("10 V", hertz=45), 0.011),
        (source("10 V", hertz=500), 0.011),
        (source("10 V", hertz=1000), 0.021),
        (source("100 Ω", variant="4-wire"), 0.005),
        (source("100 nF"), 6),
        (source("100 nF", hertz=1000), 6),
        (source("-40 °C"), 0.4 + 0.4 + 0.2 + 0.3),
        (source("212 °F"), 1.8 * (1 + 0.4 + 0.2 + 0.3)),
        (source("373.15 K"), 1 + 0.4 + 0.2 + 0.3),
    ],
)
def test_a_standard_is_used_on_the_lowest_range_that_holds_the_point(point, expected):
    assert limit(CALIBRATOR, point) == approx(expected)


@pytest.mark.parametrize(
    "point",
    [
        source("10.1 V"),
        source("0.4 V", range="10 V"),
        source("1 V", range="100 V"),
        source("1 V", hertz=44),
        source("100 Ω", hertz=50),
        source("100 Ω", range="1 kΩ"),
        source("100 Ω", variant="4-wire", hertz=50),
        source("-41 °C"),
        source("1 A"),
        at("1 µF", direction="measure"),
        at(unit="V", direction="source"),
    ],
)
def test_it_is_not_used_beyond_its_data_sheet(point):
    assert refusal("specification", CALIBRATOR, point).startswith("The data sheet of Standard has no row for")


def test_the_refusal_lists_the_nearest_rows():
    assert refusal("specification", CALIBRATOR, source("1 V", hertz=44)).endswith(
        "for AC voltage, 1 V, 44 Hz (source). It has: 10 V range 45 Hz to 500 Hz; 10 V range 500 Hz to 1 kHz."
    )
    assert refusal("specification", CALIBRATOR, source("2 V", range="5 V")).endswith(
        "It has: 10 V range; Diode 3 V range."
    )
    assert refusal("specification", CALIBRATOR, at("200 Ω")).endswith(
        "for Resistance, 200 Ω. It has: 4-wire 100 Ω range."
    )
    assert "It has: DC voltage (source); DC voltage (measure); AC voltage (source);" in refusal(
        "specification", CALIBRATOR, source("1 A")
    )


def test_a_role_without_a_direction_cannot_choose_between_two():
    assert (
        refusal("specification", CALIBRATOR, at("5 V"))
        == "The register has several different values of “Specification” for Standard at this point."
    )


def test_the_confidence_gives_the_distribution_and_the_source_names_the_row():
    resolved = figure("specification", CALIBRATOR, source("1 V"))
    assert resolved.value == Estimate(0, 0.001, approx(2.5758, abs=1e-4))
    assert (resolved.source, resolved.data_sheet, resolved.is_specification) == (
        "Sheet; 1 V range: 1 mV, 99 %",
        "Sheet",
        True,
    )
    assert resolved.read == frozenset()
    rectangular = figure("specification", CALIBRATOR, source("5 V", hertz=600))
    assert (rectangular.value.k, rectangular.read) == (None, {"resolution"})
    assert rectangular.source == "Sheet; 10 V range, 500 Hz to 1 kHz: 0.01 % of range + 2 counts"
    assert (
        figure("specification", CALIBRATOR, source("1 V", variant="Diode")).source
        == "Sheet; Diode, 3 V range: 4 mV"
    )


def test_an_items_variant_must_be_the_points():
    meter = item(type_data_sheet=SHEET)
    assert figure("spec_floor", meter, source("1 V", variant="Diode")).value == 0.004
    assert "no “Specification: fixed term” of Item for this point. Add it there" in refusal(
        "spec_floor", meter, source("1 V", variant="Rear")
    )


def test_an_items_terms_come_one_by_one():
    point = use(item(type_data_sheet=SHEET), source("100 °C"))
    assert [resolve(point, name, "K").value for name in TERMS] == [0.01, 0.001, 2, 0.3]


def test_the_resolution_goes_with_the_range_even_outside_its_bands():
    def resolution(point, instrument=CALIBRATOR):
        return figure("resolution", instrument, point)

    assert [resolution(source(level)).value for level in ("1000 mV", "5 V")] == [0.001, 0.00001]
    assert [resolution(source("5 V", range="10 V", hertz=hertz)).value for hertz in (50, 5000)] == [
        0.001,
        0.01,
    ]
    assert (resolution(source("5 V")).source, resolution(source("5 V")).read) == (
        "Sheet; 10 V range",
        {"resolution"},
    )
    assert "has no row for" in refusal("resolution", CALIBRATOR, source("50 V"))
    for point in (source("1 µF"), source("1 A")):
        assert (
            refusal("resolution", CALIBRATOR, point)
            == "The register has no “Resolution” of Standard for this point."
        )
    meter = item(type_data_sheet=SHEET)
    assert "has no row for" in refusal("resolution", meter, source("1 V", variant="Rear", range="1 V"))


def test_tolerances_are_rounded_only_where_the_data_sheet_says():
    rounded = item(type_data_sheet=replace(SHEET, limits_to_resolution=True))
    step = figure("tolerance_step", rounded, source("5000 mV"))
    assert (step.value, step.source) == (0.01, "Sheet")
    for meter in (item(type_data_sheet=SHEET), item(figures("V", resolution=1, spec_floor=1)), item()):
        assert "no “Resolution” of Item" in refusal("tolerance_step", meter, source("5 V"))


def test_its_own_data_sheet_comes_before_its_characteristics_and_those_before_its_type():
    own = sheet("Function,Direction,Range,Resolution,Accuracy\nDC voltage,source,1 V,7 µV,7 mV", "Own")
    stated = figures("V", "5 V", spec_of_reading=0, spec_floor=0.008, resolution=0.000008)
    held = replace(
        CALIBRATOR, own_data_sheet=own, characteristics=stated + figures("A", spec_of_reading=0, spec_floor=1)
    )
    points = [source(level) for level in ("1 V", "5 V", "10 V")]
    assert [limit(held, point) for point in points] == [0.007, 0.008, 0.002]
    assert [figure("resolution", held, point).value for point in points] == [0.000007, 0.000008, 0.00001]
    assert figure("resolution", held, points[1]).source == "Register: Standard"
    overridden = Unused("Data sheet Sheet", "The instrument's own specification holds in its place.")
    assert [figure("specification", held, point).unused for point in (*points, source("1 A"))] == [
        (overridden,),
        (overridden,),
        (),
        (),
    ]


def test_a_standard_with_a_certified_value_is_on_that_values_range():
    def held(span):
        return standard(certified("1 V", range=span), type_data_sheet=SHEET)

    assert [limit(held(span), source("1 V")) for span in ("10 V", "9.999 V", None)] == [0.002, 0.001, 0.001]
    assert figure("resolution", held("10 V"), source("1 V")).value == 0.00001
    assert limit(held("10 V"), source("1 V", range="1 V")) == 0.001
    assert limit(held("10 V"), source("1.1 V")) == 0.001


class TestPeriods:
    @pytest.mark.parametrize(
        ("valid", "expected"), [(1, 1), (90, 2), (91, 3), (366, 3), (730, 4), (2000, 4), (None, 3)]
    )
    def test_a_standards_period_covers_its_certificate(self, valid, expected):
        resolved = figure("specification", within_specification(PERIODS, age=0, valid=valid), at("1000 mV"))
        assert (resolved.value.spread, resolved.problems) == (expected, ())

    @pytest.mark.parametrize("valid", [90, None])
    def test_and_the_time_that_has_really_passed(self, valid):
        assert limit(within_specification(PERIODS, age=400, valid=valid), at("1000 mV")) == 4

    def test_it_lasts_through_the_months_grace_as_the_certificate_does(self):
        resolved = figure(
            "specification",
            within_specification(PERIODS, age=100, valid=90),
            at("1000 mV"),
            to_month_end=True,
        )
        assert (resolved.value.spread, resolved.problems, resolved.data_sheet) == (2, (), "Sheet, 90 days")

    def test_a_valid_certificate_may_outlast_the_longest_period(self):
        def problems(age, valid=2000):
            return messages(
                figure("specification", within_specification(PERIODS, age=age, valid=valid), at("1 V"))
            )

        assert problems(733) == [
            "The specification of Standard had run out on 2025-06-15."
            " It holds for 2 years after the calibration of 2023-06-13."
        ]
        assert problems(732) == problems(800, valid=365) == []

    @pytest.mark.parametrize(
        ("months", "asked", "expected", "told"),
        [
            (None, None, 3, ""),
            (3, None, 2, ""),
            (4, None, 3, ""),
            (12, None, 3, ""),
            (24, None, 4, ""),
            (36, None, 4, "36 months, so the one for 2 years is used."),
            (24, Period(90, "day"), 2, ""),
            (None, Period(12, "month"), 3, ""),
            (None, Period(2, "year"), 4, ""),
            (None, Period(6, "month"), 3, "6 months, so the one for 1 year is used."),
        ],
    )
    def test_an_items_period_is_the_one_asked_for_or_covers_its_interval(self, months, asked, expected, told):
        resolved = figure(
            "spec_floor", item(type_data_sheet=PERIODS, interval_months=months), at("1000 mV"), period=asked
        )
        assert resolved.value == expected
        assert messages(resolved) == (
            [f"The data sheet of Item has no specification for {told}"] if told else []
        )

    def test_a_period_that_it_does_not_have_cannot_be_asked_for(self):
        assert refusal("spec_floor", item(type_data_sheet=PERIODS), at("1 V"), period=Period(3, "year")) == (
            "The data sheet of Item has no specification for 3 years. Its longest period is 2 years."
        )


class TestTemperatureTerms:
    @pytest.mark.parametrize(
        ("calibrated_at", "recorded", "expected"),
        [
            (None, ("18", "28"), 1),
            (None, ("17", "31"), 1.3),
            (None, ("14", "29"), 1.4),
            (20, ("23", "27"), 1.2),
            (0, ("5", "6"), 1.1),
            (None, (None, None), 1),
        ],
    )
    def test_the_term_per_kelvin_is_added_outside_the_band(self, calibrated_at, recorded, expected):
        held = within_specification(
            TEMPERATURES, temperature=None if calibrated_at is None else Decimal(calibrated_at)
        )
        resolved = figure("specification", held, at("1000 mV"), recorded=recorded)
        assert (resolved.value.spread, resolved.problems) == (approx(expected), ())

    def test_the_source_says_what_was_added(self):
        held = within_specification(TEMPERATURES)
        assert figure("specification", held, at("1 V")).source == "Sheet; 10 V range: 1 mV"
        assert figure("specification", held, at("1 V"), recorded=("30", "30")).source == (
            "Sheet; 10 V range: 1 mV, plus 100 µV per kelvin for 2 K outside 18 to 28 °C"
        )

    def test_an_items_band_lies_about_23_degrees_whatever_its_last_certificate_says(self):
        own = replace(within_specification(TEMPERATURES, temperature=Decimal(10)), is_standard=False)
        assert figure("spec_floor", own, at("1000 mV")).value == 1

    def test_without_such_a_term_a_standard_stops_and_an_item_needs_acceptance(self):
        assert refusal(
            "specification", within_specification(TEMPERATURES), at("1 A"), recorded=("30", "30")
        ).startswith("The specification of Standard holds from 18 to 28 °C. The temperature was 2 K outside")
        resolved = figure("spec_floor", item(type_data_sheet=TEMPERATURES), at("1 A"), recorded=("30", "30"))
        assert (resolved.value, resolved.source) == (0.001, "Sheet; 10 A range: 1 mA")
        assert messages(resolved) == [
            "The specification of Item holds from 18 to 28 °C, but the temperature was 2 K outside that."
        ]

    def test_a_procedure_that_records_no_temperature_is_told(self):
        resolved = figure("specification", within_specification(TEMPERATURES), at("1 V"), recorded=None)
        assert messages(resolved) == [
            "The specification of Standard holds from 18 to 28 °C."
            " This procedure records no temperature, so that is not checked."
        ]
        assert resolved.source == "Sheet; 10 V range: 1 mV"


class TestAtItsSpecification:
    SOURCE = "At its specification, by certificate C-7 of Sample Institute"

    def test_it_takes_no_correction_and_its_specification_is_its_uncertainty(self):
        for name, value in (("certified", 5000), ("correction", 0)):
            resolved = figure(name, CALIBRATOR, source("5000 mV"))
            assert (resolved.value, resolved.certificate_id, resolved.is_specification) == (
                Estimate(value, 2, None),
                7,
                True,
            )
            assert resolved.source == f"{self.SOURCE}. Sheet; 10 V range: 2 mV"

    def test_the_specification_counts_once_where_the_model_has_a_term_for_it(self):
        resolved = figure("certified", CALIBRATOR, source("5 V"), specification_has_a_term=True)
        assert (resolved.value, resolved.certificate_id, resolved.source) == (
            Estimate(5),
            7,
            f"{self.SOURCE}, with no correction",
        )

    def test_it_has_no_drift_or_rounding_of_its_own_and_no_factor(self):
        drift, digit = (figure(name, CALIBRATOR, source("5 V")) for name in ("drift", "last_digit"))
        assert (drift.value, drift.source, drift.certificate_id) == (
            Estimate(0),
            f"{self.SOURCE}, which covers drift",
            7,
        )
        assert (digit.value, digit.source, digit.certificate_id) == (0, self.SOURCE, 7)
        for name, point in (("function", source("5 V")), ("certified", at())):
            assert (
                refusal(name, CALIBRATOR, point)
                == "The certificate C-7 of Sample Institute does not state a value at this point."
            )

    @pytest.mark.parametrize("has_a_term", [False, True])
    def test_a_certified_value_is_listed_as_unused(self, has_a_term):
        held = within_specification(SHEET, certified("5 V", "-0.002"))
        resolved = figure("correction", held, source("5 V"), specification_has_a_term=has_a_term)
        assert resolved.value.value == 0
        assert resolved.unused == (
            Unused(
                "Certified value at DC voltage, 5 V",
                "The standard is used at its specification, with no correction.",
            ),
        )

    def test_a_certified_value_beyond_the_specification_stops_it(self):
        beyond = certified(None, "-0.0021", unit="V")
        assert refusal("specification", within_specification(SHEET, beyond), source("5 V")).startswith(
            "Standard is used at its specification of ±2 mV, but its certificate shows an error of 2.1 mV"
        )
        assert limit(standard(beyond, type_data_sheet=SHEET), source("5 V")) == 0.002
        assert limit(within_specification(SHEET, certified("5 V"), certified("5 V")), source("5 V")) == 0.002


class TestCharacteristics:
    RANGES = (
        *figures("V", "6 V", resolution=0.001, spec_of_reading=0.001, spec_digits=2),
        *figures("V", "1000 V", resolution=1, spec_of_reading=0.002, spec_floor=2),
    )

    def held(self, *stated, **details):
        return standard(characteristics=tuple(row for rows in stated for row in rows), **details)

    def test_the_terms_of_one_range_stay_on_it(self):
        held = self.held(self.RANGES)
        assert [limit(held, at(level)) for level in ("-6 V", "7 V")] == approx([0.008, 2.014])
        assert limit(held, at("5 V", range="60 V")) == approx(2.01)
        resolved = figure("specification", held, at("5 V"))
        assert (resolved.source, resolved.data_sheet) == ("Register: Standard: 0.1 % + 2 counts", "")
        assert resolved.read == {*TERMS, "resolution"}
        assert "no “Specification: fixed term”" in refusal("spec_floor", held, at("5 V"))
        assert "no “Specification: of reading”" in refusal("specification", held, at("1001 V"))

    def test_a_range_does_not_borrow_the_resolution_of_another(self):
        held = self.held(self.RANGES[1:])
        for name in ("resolution", "specification"):
            assert (
                refusal(name, held, at("5 V"))
                == "The register has no “Resolution” of Standard for this point."
            )
        shared = self.held(self.RANGES[1:3], figures("V", "100 V", resolution=0.01))
        assert figure("resolution", shared, at("5 V")).value == 0.01

    @pytest.mark.parametrize(
        ("common", "of_the_range", "expected"),
        [
            ({"spec_floor": 0.25}, {"spec_of_reading": 0.1, "spec_of_range": 0.01}, 0.55),
            ({"spec_of_reading": 0.5, "spec_floor": 0.25}, {"spec_of_reading": 0.1}, 0.45),
            (
                {"spec_of_reading": 0.5, "spec_floor": 0.25},
                {"spec_floor": 0.125, "spec_of_range": 0.01},
                1.225,
            ),
        ],
    )
    def test_terms_for_every_range_join_those_of_one(self, common, of_the_range, expected):
        held = self.held(figures("V", **common), figures("V", "10 V", **of_the_range))
        assert limit(held, at("2 V")) == approx(expected)

    def test_a_whole_row_without_a_bound_is_the_top_range_and_stays_off_the_others(self):
        held = self.held(
            figures("V", spec_of_reading=0.5, spec_floor=0.25),
            figures("V", "10 V", spec_of_reading=0.1, spec_of_range=0.01),
        )
        points = (at("2 V"), at("20 V"), at("2 V", range="5 V"))
        assert [limit(held, point) for point in points] == approx([0.3, 10.25, 0.25])

    def test_a_term_of_the_range_needs_a_range(self):
        stated = figures("V", spec_of_reading=0, spec_of_range=0.01)
        assert refusal("specification", self.held(stated), at("2 V")).startswith(
            "The specification of Standard includes a part of the range."
        )
        assert (
            limit(self.held(stated, certificates=(certificate(certified("2 V", range="20 V")),)), at("2 V"))
            == 0.2
        )
        assert "has no row" in refusal("specification", self.held(stated), at(unit="V"))

    @pytest.mark.parametrize(
        ("stated", "absent"),
        [
            ({}, ["of reading", "fixed term"]),
            ({"spec_of_reading": 0}, ["fixed term"]),
            ({"spec_digits": 1}, ["of reading"]),
        ],
    )
    def test_a_standards_specification_must_be_complete(self, stated, absent):
        assert refusal("specification", self.held(figures("V", **stated)), at("2 V")) == " ".join(
            f"The register has no “Specification: {term}” of Standard for this point." for term in absent
        )

    def test_a_specification_without_frequencies_is_for_dc_and_a_coefficient_for_all(self):
        held = self.held(figures(spec_of_reading=0.1, gamma=0.2))
        assert "no “Specification: of reading”" in refusal("spec_of_reading", held, at("1 V", hertz=50))
        assert figure("spec_of_reading", held, at("1 nF", hertz=50)).value == 0.1
        assert resolve(use(held, at("1 V", hertz=50)), "gamma", "").value == 0.2

    @pytest.mark.parametrize(
        "others",
        [
            figures("A", "2 A", hertz=(50,), gain_limit=9),
            figures("V", "2 V", hertz=(51, 60), gain_limit=9),
            figures("V", "0.5 V", hertz=(50,), gain_limit=9),
            figures("V", "1 V", gain_limit=9),
            figures("V", "3 V", hertz=(50,), gain_limit=9),
            figures("V", hertz=(50,), gain_limit=9),
            figures("mV", "2000 mV", hertz=(50,), gain_limit=0.1),
        ],
    )
    def test_the_most_specific_figure_holds(self, others):
        wanted = figures("V", "2 V", hertz=(40, 50), gain_limit=0.1)
        for held in (self.held(wanted, others), self.held(others, wanted)):
            assert resolve(use(held, at("1 V", hertz=50)), "gain_limit", "").value == 0.1

    def test_one_for_the_quantity_comes_before_one_for_all(self):
        assert (
            resolve(
                use(self.held(figures(gain_limit=9), figures("V", gain_limit=0.1)), at("1 V")),
                "gain_limit",
                "",
            ).value
            == 0.1
        )

    def test_figures_that_disagree_are_a_problem(self):
        held = self.held(figures("V", "1 V", offset_limit=1), figures("V", "2 V", offset_limit=2))
        assert (
            refusal("offset_limit", held, at(unit="V"))
            == "The register has several different values of “Offset limit” for Standard at this point."
        )
        assert figure("offset_limit", held, at(unit="mV", range="2 V")).value == 2000


def test_a_point_without_a_variant_is_asked_for_one_if_all_rows_have_one():
    meter = within_specification(
        sheet("""
            Function,Variant,Direction,Range,Accuracy
            Resistance,4-wire,measure,100 Ω,1 mΩ
            Resistance,4-wire,measure,1 kΩ,10 mΩ
            Resistance,2-wire,measure,1 kΩ,1 Ω
            Resistance,,source,1 kΩ,1 Ω
        """)
    )
    assert {
        refusal("specification", meter, at(level, direction="measure")) for level in ("10 Ω", "1 kΩ")
    } == {
        "The data sheet of Standard gives Resistance only as: 4-wire; 2-wire. State the variant in the test point."
    }
    assert "has no row for" in refusal(
        "specification", meter, at("10 Ω", direction="measure", variant="3-wire")
    )
    assert "has no row for" in refusal("specification", meter, at("2 kΩ", direction="source"))
