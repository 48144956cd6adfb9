from collections import Counter

from procedures.references.proposal import propose_points
from tests.instrument_types.tables import AC, OHMS, changed, figures, row


def proposed(*rows):
    return [str(at).removeprefix(f"{at.function}, ") for at in propose_points(figures(*rows))]


def test_dc_gets_a_point_on_each_range_and_both_polarities_on_the_middle_one():
    ranges = [
        row(Range="100 V", To="120 V"),
        row(Range="600 mV"),
        row(Period="1 year"),
        row(Period="90 days"),
    ]
    assert proposed(*ranges) == [
        "540 mV, 600 mV range",
        *(f"{level} V, 10 V range" for level in ("0.9", "4.5", "9", "-9")),
        "100 V, 100 V range",
    ]


def test_a_source_gets_a_round_level_that_its_row_holds():
    decade = row(Function="Resistance", Direction="source", Accuracy="1 %")
    assert proposed(
        changed(decade, Range="330 Ω", From="110 Ω", To="329.9999 Ω"),
        changed(decade, Range="1.905 kΩ", From="1.905 kΩ"),
    ) == ["320 Ω, 330 Ω range", "1.905 kΩ, 1.905 kΩ range"]


def test_each_band_gets_a_frequency_inside_it():
    bands = [("10 Hz", "45 Hz"), ("45 Hz", "10 kHz"), ("10 kHz", "20 kHz"), ("50 kHz", "50 kHz")]
    bands += [("100 Hz", "1 kHz"), ("1 kHz", "5 kHz")]
    rows = [changed(AC, Frequency_from=low, Frequency_to=high) for low, high in bands]
    rows.append(row(Function="AC voltage", Range="20 V"))
    assert [at.frequency for at in propose_points(figures(*rows))] == [
        20,
        1000,
        15000,
        50000,
        500,
        2000,
        1000,
    ]


def test_a_scale_gets_both_ends_and_its_middle():
    sensor = row(Function="Temperature", Variant="Type K", Range="1372 °C", From="-200 °C", Accuracy="1 K")
    assert [str(at.level) for at in propose_points(figures(sensor))] == ["-200 °C", "580 °C", "1372 °C"]
    assert len(proposed(changed(sensor, From="100 °C"))) == 3
    assert proposed(row(From="-2 V")) == [f"{level} V, 10 V range" for level in (-2, 4, 10)]


def test_a_point_does_not_lie_on_the_edge_that_its_row_shares_with_a_lower_one():
    assert proposed(changed(OHMS, From="0.9 kΩ")) == ["4-wire, 1 kΩ, 1 kΩ range"]


def test_each_function_variant_and_direction_gets_its_own_points():
    rows = [row(), row(Variant="Rear", Range="1 V"), row(Direction="source", Range="100 V"), OHMS]
    points = propose_points(figures(*rows))
    assert Counter((at.function, str(at.variant), at.direction, at.unit) for at in points) == {
        ("DC voltage", "", "measure", "V"): 4,
        ("DC voltage", "Rear", "measure", "V"): 4,
        ("DC voltage", "", "source", "V"): 4,
        ("Resistance", "4-wire", "measure", "kΩ"): 1,
    }


def test_of_two_ranges_the_upper_counts_as_the_middle_one():
    ranges = [str(at.range) for at in propose_points(figures(row(Range="1 V"), row()))]
    assert ranges == ["1 V", *["10 V"] * 4]


def test_a_power_of_ten_is_a_round_frequency_too():
    [at] = propose_points(figures(changed(AC, Frequency_from="5 kHz", Frequency_to="20 kHz")))
    assert at.frequency == 10_000
