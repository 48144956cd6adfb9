import pytest
from pytest import approx

from procedures.references.resolved import Estimate
from tests.support.records import at, certified, figure, refusal, sheet, standard

TWO_RANGES = sheet("Function,Direction,Range,Accuracy\nAC voltage,source,3 V,1 %\nAC voltage,source,30 V,1 %")


def between(point, *rows, name="correction", **details):
    """The value, and the limit of the interpolation."""
    resolved = figure(name, standard(*rows, may_interpolate=True, **details), point)
    return resolved.value.value, resolved.terms[0].estimate.spread


def test_a_correction_is_interpolated_in_level_with_the_worse_uncertainty():
    rows = (
        certified("2000 mV", "2000.10", "value", U="0.04", dof=9),
        certified("10 V", "-0.0005", "error", U="0.00009", k="3"),
    )
    held = standard(*rows, may_interpolate=True)
    resolved = figure("correction", held, at("4 V"))
    assert resolved.value == Estimate(approx(0.0002), approx(0.00006), 2, 9)
    assert resolved.source == "Interpolated between DC voltage, 2000 mV and DC voltage, 10 V: certificate C-7"
    [term] = resolved.terms
    assert (term.name, term.label, term.estimate) == (
        "interpolation",
        "Interpolation",
        Estimate(0, approx(0.0002), None),
    )
    assert figure("certified", held, at("4 V")).value.value == approx(4.0002)
    assert figure("last_digit", held, at("4 V")).value == 0.0001


def test_only_where_the_manager_allows_it():
    assert "does not cover" in refusal("correction", standard(certified("2 V"), certified("10 V")), at("4 V"))


def test_the_nearest_points_are_taken_and_a_third_shows_the_bow():
    parabola = [certified(f"{volts} V", str((volts - 5) ** 2)) for volts in (9, 1, 7, 3)]
    assert between(at("5 V"), *parabola) == approx((4, 4))
    assert between(at("6 V"), *parabola[1:]) == approx((4, 3))
    assert between(at("4 V"), parabola[0], *parabola[2:]) == approx((4, 3))
    far = [certified("0 V", "1000"), certified("20 V", "1000")]
    assert between(at("5 V"), *far, *parabola) == approx((4, 4))


def test_the_term_is_never_below_what_the_certificate_can_show():
    assert between(at("4 V"), certified("2 V", U="0.003"), certified("10 V", U="0.001")) == approx((0, 0.003))
    limits = certified("2 V", U="0.003", k=None), certified("10 V", U="0.003", k=None)
    assert between(at("4 V"), *limits)[1] == approx(0.006 / 3**0.5)


def test_a_correction_is_interpolated_in_frequency_from_the_ends_of_its_bands():
    rows = (
        certified("1 V", "0.1", hertz=10, up_to=100),
        certified("1 V", "0.5", hertz=500, up_to=900),
        certified("2 V", "9", hertz=300),
    )
    assert between(at("1 V", hertz=200), *rows) == approx((0.2, 0.2))
    whole_range = certified(None, "0.1", unit="V", hertz=100), certified(None, "0.5", unit="V", hertz=500)
    assert between(at("1 V", hertz=200), *whole_range, name="certified") == approx((1.2, 0.2))


def test_a_factor_or_a_correction_without_a_level_is_interpolated_in_frequency():
    def rows(states):
        return certified(None, "0.90", states, hertz=1000), certified(None, "0.98", states, hertz=3000)

    assert between(at(hertz=1500), *rows("value"), name="certified") == approx((0.92, 0.04))
    assert between(at(hertz=1500), *rows("error")) == approx((-0.92, 0.04))


def test_each_polarity_is_interpolated_by_itself_but_a_temperature_across_zero():
    assert between(
        at("-4 V"), certified("0 V", "0"), certified("-8 V", "2"), certified("8 V", "50")
    ) == approx((1, 1))
    assert between(at("0.5 V"), certified("0.25 V", "0"), certified("0.75 V", "2")) == approx((1, 1))
    assert between(at("10 °C"), certified("-20 °C", "0"), certified("100 °C", "0.4")) == approx((0.1, 0.2))


def test_the_lowest_range_that_has_two_such_points_is_used_unless_one_is_named():
    rows = [
        certified(level, value, range=span)
        for span, value in (("100 V", "2"), ("10 V", "1"))
        for level in ("2 V", "8 V")
    ]
    assert between(at("4 V"), certified("1 V", "9", range="1 V"), *rows)[0] == 1
    assert between(at("4 V", range="100 V"), *rows)[0] == 2


def test_the_points_own_variant_comes_before_those_without_one():
    rows = [
        certified(level, value, variant=variant)
        for variant, value in (("", "2"), ("4-wire", "1"))
        for level in ("2 Ω", "8 Ω")
    ]
    assert [between(at("4 Ω", variant=variant), *rows)[0] for variant in ("4-wire", "2-wire")] == [1, 2]


def test_a_data_sheet_says_which_points_share_a_range():
    rows = [certified(f"{volts} V", str(volts), hertz=50) for volts in (1, 2, 10)]
    assert between(at("1.5 V", hertz=50), *rows, type_data_sheet=TWO_RANGES)[0] == 1.5
    held = standard(*rows, may_interpolate=True, type_data_sheet=TWO_RANGES)
    assert "nothing is extrapolated" in refusal("correction", held, at("2.5 V", hertz=50))


@pytest.mark.parametrize(
    ("point", "rows"),
    [
        (at("11 V"), [certified("2 V"), certified("10 V")]),
        (at("1 V"), [certified("2 V"), certified("10 V")]),
        (at("1 V"), [certified("-10 V"), certified("10 V")]),
        (at("4 V"), [certified("2 V", range="3 V"), certified("10 V", range="30 V")]),
        (at("4 V"), [certified("2 V", direction="source"), certified("10 V", direction="measure")]),
        (at("4 Ω"), [certified("2 Ω", celsius=20), certified("10 Ω", celsius=23)]),
        (at("4 Ω"), [certified("2 Ω"), certified("10 Ω", hertz=50)]),
        (at("4 Ω"), [certified("2 Ω"), certified("2 Ω", "1"), certified("10 Ω")]),
        (
            at("4 Ω", variant="2-wire"),
            [certified("2 Ω", variant="4-wire"), certified("10 Ω", variant="4-wire")],
        ),
        (at("4 V", hertz=100), [certified("2 V", hertz=50), certified("10 V", hertz=500)]),
        (at("1 Ω", hertz=100), [certified("1 Ω"), certified("1 Ω", hertz=500)]),
        (at("1 V", hertz=600), [certified("1 V", hertz=50), certified("1 V", hertz=500)]),
        (at(hertz=100), [certified(None, "1", "value", hertz=50), certified(None, hertz=500)]),
    ],
)
def test_nothing_is_extrapolated_or_taken_across_functions_or_ranges(point, rows):
    assert "nothing is extrapolated" in refusal("correction", standard(*rows, may_interpolate=True), point)
