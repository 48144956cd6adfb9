"""Which certified value holds at a point, and what is made of it."""

from dataclasses import replace
from decimal import Decimal
from math import inf

import pytest
from pytest import approx

from procedures.problems import Named
from procedures.references.equipment import Event
from procedures.references.lookup import resolve
from procedures.references.resolved import Estimate
from tests.support.records import (
    DAY,
    ago,
    at,
    certificate,
    certified,
    figure,
    figures,
    messages,
    refusal,
    register,
    sheet,
    standard,
    use,
)

FACTORS = ("Correction factor", "Calibration factor")


def correction(held, point, **details):
    return figure("correction", held, point, **details).value.value


@pytest.mark.parametrize(
    ("states", "value"), [("value", "10002.0"), ("correction", "2.0"), ("error", "-2.0")]
)
def test_a_value_means_the_same_in_each_form_and_comes_in_the_points_unit(states, value):
    held = standard(certified("10000 mV", value, states, U="0.05", k="2.5", dof=9))
    assert figure("certified", held, at("10 V")).value == Estimate(10.002, 0.00005, 2.5, 9)
    resolved = figure("correction", held, at("10 V"))
    assert resolved.value.to_json() == {"value": 0.002, "U": 0.00005, "k": 2.5, "dof": 9}
    assert (resolved.source, resolved.certificate_id, resolved.found_later) == (
        "Certified value: certificate C-7",
        7,
        None,
    )
    assert figure("last_digit", held, at("10 V")).value == 0.0001


def test_a_verification_limit_is_rectangular():
    estimate = figure(
        "certified", standard(certified("1 Ω", "1.0", "value", U="0.03", k=None)), at("1 Ω")
    ).value
    assert estimate.to_json() == {"value": 1, "distribution": "rectangular", "half_width": 0.03}
    assert Estimate(1, 0.5).to_json() == {"value": 1, "u": 0.5}


def test_a_row_for_any_level_needs_the_points_level_to_change_its_form():
    assert figure("certified", standard(certified(None, "0.1", unit="V")), at("2000 mV")).value.value == 2100
    assert (
        refusal("certified", standard(certified(None, "0.1")), at())
        == "The certificate C-7 does not state a true value at this point."
    )
    assert "does not state a correction at" in refusal(
        "correction", standard(certified(None, "0.9", "value")), at()
    )


@pytest.mark.parametrize(
    ("row", "point"),
    [
        (certified("10 V"), at("9 V")),
        (certified("10 V"), at("-10 V")),
        (certified("10 V"), at("10 A")),
        (certified("10 Ω"), at("10 Ω", hertz=50)),
        (certified("10 Ω", hertz=50), at("10 Ω")),
        (certified("10 Ω", hertz=50, up_to=100), at("10 Ω", hertz=101)),
        (certified("10 Ω", variant="2-wire"), at("10 Ω", variant="4-wire")),
        (certified("10 V", direction="measure"), at("10 V", direction="source")),
        (certified("10 V", range="10 V"), at("10 V", range="100 V")),
        (certified(None, unit="V", range="1 V"), at("1.21 V")),
        (certified("1", function="VSWR"), at("1", function="Efficiency")),
    ],
)
def test_a_value_of_another_point_is_not_used(row, point):
    assert "does not cover" in refusal("correction", standard(row), point)


@pytest.mark.parametrize(
    ("rows", "point"),
    [
        ([certified("10 Ω", "1", hertz=50, up_to=100)], at("10 Ω", hertz=100)),
        ([certified("10 Ω", "1")], at("10 Ω", variant="4-wire", direction="source", range="100 Ω")),
        ([certified("10 Ω", "1", direction="source", range="10 Ω")], at("10 Ω")),
        ([certified("1", "1")], at("1", function="VSWR")),
        ([certified("1", "1", function="VSWR")], at("1")),
        ([certified("1", "1", function="vswr")], at("1", function="VSWR")),
        ([certified("10 Ω", "2"), certified("10 Ω", "1", variant="4-wire")], at("10 Ω", variant="4-wire")),
        ([certified("10 Ω", "1"), certified("10 Ω", "2", variant="4-wire")], at("10 Ω")),
        ([certified("10 Ω", "1"), certified("1 Ω", "2", variant="4-wire")], at("10 Ω", variant="4-wire")),
        (
            [certified("10 V", "2"), certified("10 V", "1", direction="source")],
            at("10 V", direction="source"),
        ),
        ([certified(None, "2", unit="V"), certified("10 V", "1")], at("10 V")),
        ([certified("1 V", "2", range="10 V"), certified("1 V", "1", range="1000 mV")], at("1 V")),
        ([certified("1 V", "1", range="10 V"), certified("1 V", "2", range="1 V")], at("1 V", range="10 V")),
        (
            [certified(None, "2", unit="V", range="1 V"), certified(None, "1", unit="V", range="10 V")],
            at("-1.1 V"),
        ),
        ([certified(None, "1", unit="V", range="1 V")], at("1.2 V")),
        ([certified(None, "1", unit="V", range="1 V")], at(unit="V")),
        ([certified("5 V", "1")], at(unit="V")),
    ],
)
def test_the_most_specific_value_holds_in_any_order(rows, point):
    for ordered in (rows, rows[::-1]):
        resolved = figure("correction", standard(*ordered), point)
        assert (resolved.value.value, resolved.problems) == (1, ())


def test_the_only_variant_serves_a_point_that_names_none_with_a_warning():
    resolved = figure(
        "correction", standard(certified("10 Ω", "1", variant="4-wire", range="10 Ω")), at("10 Ω")
    )
    assert messages(resolved) == [
        "The point names no variant, and the certificate of Standard has this value only for"
        " “4-wire”. That value is used."
    ]
    assert resolved.source == "Certified value: certificate C-7, 10 Ω range"


def test_several_values_are_a_problem_that_names_them():
    rows = certified("1 Ω", variant="4-wire", range="1 Ω"), certified("1 Ω", variant="2-wire", range="10 Ω")
    assert refusal("correction", standard(*rows), at("1 Ω")).startswith(
        "The certificate of Standard has several values for this point: Resistance, 2-wire, 1"
        " Ω, 10 Ω range; Resistance, 4-wire"
    )
    assert "several values" in refusal(
        "correction", standard(certified("1 V"), certified("1 V", range="1 V")), at("1 V")
    )


def test_what_is_not_covered_is_told_with_what_is():
    held = standard(
        certified("1 V", hertz=50, up_to=60, direction="source"), certified("1 A"), certified(None)
    )
    assert refusal("correction", held, at("2 V", hertz=50, direction="source")).startswith(
        "The certificate of Standard does not cover AC voltage, 2 V, 50 Hz (source). It"
        " covers: AC voltage, 1 V, 50 Hz to 60 Hz, source. "
    )
    assert (
        "cover Resistance, 1 Ω. It covers: AC voltage, 1 V, 50 Hz to 60 Hz, source; DC current, 1 A; any point."
        in refusal("correction", held, at("1 Ω"))
    )


def test_a_factor_is_the_one_that_its_name_says_or_else_the_first():
    def meaning(name):
        return figure(
            "function", standard(certified(None, "0.9", "value", function=name)), at(), functions=FACTORS
        )

    assert (meaning("calibration factor").value, meaning("calibration factor").problems) == (FACTORS[1], ())
    assert (meaning("").value, meaning("").certificate_id) == (FACTORS[0], 7)
    assert messages(meaning("")) == [
        "The certificate of Standard does not say what its factor means. It is taken as: Correction factor."
    ]
    assert "does not cover" in refusal(
        "function", standard(certified(None, function="Other")), at(), functions=FACTORS
    )


def test_what_was_found_later_stands_in_where_it_covers_the_point():
    held = standard(certified("1 V", "1"), certified("2 V", "1"), found_later=(certified("1 V", "5"),))
    later = figure("correction", held, at("1 V"))
    assert (later.value.value, later.found_later, later.source) == (
        5,
        2,
        "As found later. Certified value: certificate C-7",
    )
    assert correction(held, at("2 V")) == 1


def test_a_row_moves_and_goes_back_before_its_adjustment():
    assert [
        certified("1 V", "2", states).moved_by(Decimal(1)).value
        for states in ("correction", "error", "value")
    ] == [3, 1, 3]
    before = certified("1 V", "2", as_found="5").before_adjustment()
    assert (before.value, before.as_found, certified("1 V", "2").before_adjustment().value) == (5, None, 2)


class TestStanding:
    def standing(self, to_month_end=False, **details):
        held = standard(**details)
        return [problem.message for problem in register(held, valid_to_month_end=to_month_end).standing(held)]

    def test_a_certificate_holds_from_its_day_to_its_last(self):
        for held in (certificate(age=0), certificate(age=365), certificate(age=900, valid=None)):
            assert self.standing(certificates=(held,)) == []
        assert self.standing(certificates=(certificate(age=366),)) == [
            "Standard was overdue on 2025-06-15: its certificate ran out on 2025-06-14."
        ]
        assert self.standing(certificates=(certificate(age=-1),))[0].startswith(
            "Standard has no certificate in force on 2025-06-15."
        )

    def test_a_laboratory_may_allow_the_rest_of_the_month(self):
        assert self.standing(True, certificates=(certificate(age=379),)) == []
        assert self.standing(True, certificates=(certificate(age=380),))[0].endswith("ran out on 2025-05-31.")

    @pytest.mark.parametrize("kind", ["adjusted", "repaired"])
    @pytest.mark.parametrize(
        ("age", "counts"), [(101, True), (100, True), (99, False), (0, False), (-1, True)]
    )
    def test_a_certificate_from_before_a_change_does_not_count(self, kind, age, counts):
        assert (self.standing(events=(Event(kind, ago(500)), Event(kind, ago(age)))) == []) is counts

    def test_the_last_word_on_its_service_holds(self):
        withdrawn, returned = Event("withdrawn", ago(5)), Event("returned", DAY)
        assert self.standing(events=(Event("returned", ago(9)), Event("returned", ago(7)), withdrawn)) == [
            "Standard was withdrawn from service on the measurement date, 2025-06-15."
        ]
        assert self.standing(events=(withdrawn, returned)) == []
        assert self.standing(events=(Event("withdrawn", ago(-1)),)) == []

    def test_one_that_rests_on_a_withdrawn_certificate_is_flagged(self):
        doubted = certificate(doubted_because_of=Named(9, "C-9"))
        assert self.standing(certificates=(doubted,)) == [
            "The certificate of Standard rests on certificate C-9, which was withdrawn."
        ]

    def test_a_transfer_standard_needs_no_certificate_but_gives_no_value(self):
        held = standard(certificates=())
        assert not list(register(held).standing(held, needs_certificate=False))
        assert refusal("certified", held, at("1 V")).startswith(
            "Standard has no certificate in force on 2025-06-15."
        )

    def test_the_latest_certificate_is_in_force(self):
        history = tuple(certificate(certified("1 V", str(age)), age=age) for age in (700, 400, 10, -5))
        assert correction(standard(certificates=history), at("1 V")) == 10


class TestTemperature:
    AT_25 = certified("100 Ω", "100.0100", "value", celsius=25)

    def resistor(self, **coefficients):
        return standard(self.AT_25, characteristics=figures(**coefficients))

    @pytest.mark.parametrize(
        ("origin", "ratio"),
        [
            (20, (1 + 3e-5 - 9e-6) / (1 + 5e-5 - 25e-6)),
            (25, 1 - 2e-5 - 4e-6),
            (0, (1 + 23e-5 - 529e-6) / (1 + 25e-5 - 625e-6)),
        ],
    )
    def test_a_value_follows_alpha_and_beta_about_their_own_temperature(self, origin, ratio):
        held = self.resistor(alpha=1e-5, beta=-1e-6, coefficients_at=origin)
        resolved = figure("certified", held, at("100 Ω", celsius=23))
        assert (resolved.value.value, resolved.terms) == (approx(100.01 * ratio, abs=1e-10), ())
        assert resolved.source == "Certified value: certificate C-7; corrected from 25 °C to 23 °C"
        assert resolved.read == {"alpha", "beta", "coefficients_at", "u_alpha", "u_beta", "r_alpha_beta"}
        assert correction(held, at("100 Ω", celsius=23)) == approx(100.01 * ratio - 100, abs=1e-10)
        assert figure("last_digit", held, at("100 Ω", celsius=23)).value == 0.0001

    @pytest.mark.parametrize(
        ("celsius", "doubt"), [(23, 2 * 1e-6 * 2 * 5), (28, 2 * 1e-6 * 3 * 8), (14, 2 * 1e-6 * 11 * 6)]
    )
    def test_an_unstated_origin_is_20_degrees_with_a_term_for_the_doubt(self, celsius, doubt):
        resolved = figure("certified", self.resistor(alpha=0, beta=-1e-6), at("100000 mΩ", celsius=celsius))
        assert resolved.value.value == approx(
            100010 * (1 - 1e-6 * (celsius - 20) ** 2) / (1 - 25e-6), abs=1e-7
        )
        [term] = resolved.terms
        assert (term.name, term.label) == ("temperature_origin", "Unstated temperature that α and β refer to")
        assert (term.estimate, term.source) == (Estimate(0, approx(100010 * doubt), None), resolved.source)

    def test_a_correction_for_any_level_is_corrected_at_the_points(self):
        held = standard(certified(None, "0.01", unit="Ω", celsius=20), characteristics=figures(alpha=1e-5))
        assert correction(held, at("100 Ω", celsius=23)) == approx(100.01 * 1.00003 - 100)

    @pytest.mark.parametrize("point", [at("100 Ω"), at("100 Ω", celsius=25)])
    def test_nothing_is_corrected_without_a_difference(self, point):
        resolved = figure("certified", self.resistor(alpha=1e-5), point)
        assert (resolved.value.value, resolved.problems, resolved.read) == (100.01, (), frozenset())
        unstated = standard(certified("100 Ω", "100.01", "value"), characteristics=figures(alpha=1e-5))
        assert figure("certified", unstated, at("100 Ω", celsius=20)).value.value == 100.01

    @pytest.mark.parametrize(
        ("coefficients", "direction", "details"),
        [
            ({}, None, {}),
            ({"alpha": 1e-5}, "measure", {}),
            ({"alpha": 1e-5}, None, {"corrects_temperature": False}),
        ],
    )
    def test_a_difference_that_is_not_corrected_is_told(self, coefficients, direction, details):
        resolved = figure(
            "certified",
            self.resistor(**coefficients),
            at("100 Ω", celsius=23, direction=direction),
            **details,
        )
        assert resolved.value.value == 100.01
        assert messages(resolved) == [
            "The value of Standard is certified at 25 °C, but is used at 23 °C. The difference is not corrected."
        ]

    def test_a_specification_covers_a_difference_within_the_procedures_limits_or_its_own(self):
        def is_told(held, celsius, **details):
            return bool(
                figure(
                    "correction", held, at("100 Ω", celsius=celsius), specification_has_a_term=True, **details
                ).problems
            )

        held = self.resistor()
        assert [is_told(held, 23), is_told(held, 22), is_told(held, 24, recorded=None)] == [False, True, True]
        assert not is_told(
            replace(
                held, type_data_sheet=sheet("Function,Direction,Range,Accuracy\nResistance,source,1 kΩ,1 %")
            ),
            20,
        )

    def test_alpha_comes_about_the_procedures_temperature_where_its_own_is_stated(self):
        def alpha(held, celsius=23, **details):
            return resolve(use(held, at("100 Ω", celsius=celsius), **details), "alpha", "1/K")

        stated = self.resistor(alpha=1e-5, beta=-1e-6, coefficients_at=20)
        assert (alpha(stated).value, alpha(stated).source) == (approx(4e-6), "Register: Standard; α at 23 °C")
        assert alpha(stated).read == {"alpha", "coefficients_at"}
        unchanged = [
            alpha(stated, None),
            alpha(stated, corrects_temperature=False),
            alpha(self.resistor(alpha=1e-5, beta=-1e-6)),
        ]
        assert {(resolved.value, resolved.source, resolved.read) for resolved in unchanged} == {
            (1e-5, "Register: Standard", frozenset({"alpha"}))
        }
        assert resolve(use(stated, at("100 Ω", celsius=23)), "beta", "1/K²").value == -1e-6

    @pytest.mark.parametrize(
        ("recorded", "kelvin"), [(("23", "24"), 2), (("19", "24"), 4), (("22", "26"), 3), ((None, None), 2)]
    )
    def test_its_effect_is_bounded_by_the_larger_of_the_limit_and_the_excursion(self, recorded, kelvin):
        held = self.resistor(alpha=-1e-5, beta=-1e-6, coefficients_at=20)
        resolved = figure("temperature", held, at("-100 Ω", celsius=23), recorded=recorded)
        assert resolved.value == Estimate(0, approx(100 * (16e-6 * kelvin + 1e-6 * kelvin**2)), None, inf)
        assert (resolved.source, len(resolved.read)) == (f"Register: Standard; within {kelvin} K of 23 °C", 3)

    def test_it_has_no_effect_to_bound_without_alpha_a_level_or_a_temperature(self):
        held = self.resistor(alpha=1e-5)
        lacking = [
            (self.resistor(), at("1 Ω", celsius=23), {}),
            (held, at(celsius=23), {}),
            (held, at("1 Ω"), {}),
            (held, at("1 Ω", celsius=23), {"recorded": None}),
        ]
        for instrument, point, details in lacking:
            assert "no “Temperature coefficient α” of Standard" in refusal(
                "temperature", instrument, point, **details
            )
