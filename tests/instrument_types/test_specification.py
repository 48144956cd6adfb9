"""The cells of a specification as makers write them, and what is refused."""

from decimal import Decimal as D

import pytest

from labcal.importers.data_sheets import check_specification, read_period
from labcal.importers.errors import NumberError
from procedures.references.accuracy import Accuracy, Confidence
from procedures.references.data_sheet import Period, TemperatureBand
from procedures.references.functions import Function
from procedures.references.quantity import Band
from tests.instrument_types.tables import ROW, figures, grid, places, quantity, row

AC = {"Function": "AC voltage"}


def checked(*rows, **options):
    return check_specification(grid(*rows), **options)


def band(low, high, **changes):
    return row(**{**AC, "Frequency_from": low, "Frequency_to": high, **changes})


@pytest.mark.parametrize(
    ("written", "stored", "accuracy"),
    [
        ("±(0,06% rdg + 0,03% range)", "0.06 % of reading + 0.03 % of range", Accuracy(D("6e-4"), D("3e-4"))),
        ("2 digits", "2 counts", Accuracy(counts=D(2))),
        ("+/- [0.5%+1d]", "0.5 % + 1 count", Accuracy(D("0.005"), counts=D(1))),
        ("±1 % of Rdg. ±3 dgt", "1 % of reading + 3 counts", Accuracy(D("0.01"), counts=D(3))),
        ("11 ppm of output + 2 uV", "11 ppm of output + 2 µV", Accuracy(D("11e-6"), fixed=quantity("2 µV"))),
        ("0.0035 % of range", "0.0035 % of range", Accuracy(of_range=D("35e-6"))),
        ("0.1%FS", "0.1 % of full scale", Accuracy(of_range=D("0.001"))),
        ("20 µV/V", "20 µV/V", Accuracy(D("20e-6"))),
        ("1e+1 ppm of setting", "10 ppm of setting", Accuracy(D("1e-5"))),
        (
            "5 ppm + 2 ppm + 1 mV + 5 µV",
            "5 ppm + 2 ppm + 1 mV + 5 µV",
            Accuracy(D("7e-6"), fixed=quantity("1005 µV")),
        ),
    ],
)
def test_an_accuracy_keeps_the_makers_terms(written, stored, accuracy):
    cells = row(Accuracy=written, Resolution="1 mV")
    assert checked(cells).stored[0]["Accuracy"] == stored
    assert figures(cells)[0].accuracy == accuracy


def test_every_column_reaches_its_figure():
    (read,) = figures(
        band(
            "45 Hz",
            "1,5kHz",
            Function="acv",
            Variant="Sine",
            Direction="Output",
            Range="±3,3 V",
            From="330 mV",
            To="3,29999 V",
            Resolution="10 uV",
            Period="90-day",
            Confidence="k=2,58",
            Temperature="(23 ± 5) °C",
            Per_kelvin_outside="(2 ppm + 0,1 ppm of range)/°C",
        )
    )
    assert (read.function, read.variant, read.direction) == ("AC voltage", "Sine", "source")
    assert (read.range, read.low, read.high) == tuple(map(quantity, ("3.3 V", "0.33 V", "3.29999 V")))
    assert (read.band, read.resolution) == (Band(D(45), D(1500)), quantity("10 µV"))
    assert (read.period, read.confidence) == (Period(90, "day"), Confidence(k=D("2.58")))
    assert read.temperature == TemperatureBand(D(18), D(28))
    assert read.per_kelvin == Accuracy(D("2e-6"), D("1e-7"))


@pytest.mark.parametrize(
    ("column", "written", "stored"),
    [
        ("Confidence", "99%", "99 %"),
        ("Confidence", "0.95", "95 %"),
        ("Confidence", "50 %", "50 %"),
        ("Confidence", "k=1", "k = 1"),
        ("Confidence", "K 6", "k = 6"),
        ("Confidence", "99.9999 %", "99.9999 %"),
        ("Period", "100 y", "100 years"),
        ("To", "0 V", "0 V"),
        ("Confidence", "2σ", "k = 2"),
        ("Confidence", "Rectangular", None),
        ("Temperature", "18°C - 28°C", "18 to 28 °C"),
        ("Temperature", "18–28 °C", "18 to 28 °C"),
        ("Temperature", "-10...-5 C", "-10 to -5 °C"),
        ("Temperature", "291.15 to 301.15 K", "18 to 28 °C"),
        ("Temperature", "23 °C ± 1 K", "22 to 24 °C"),
        ("Temperature", "23 ± 1 K", "22 to 24 °C"),
        ("Temperature", "Tcal +/-5 °C", "±5 K"),
        ("From", "0", "0 V"),
        ("From", "−1 V", "-1 V"),
        ("To", "12000 mV", "12000 mV"),
        ("Resolution", "—", None),
        ("Period", "24 h", "24 hours"),
    ],
)
def test_the_stored_spelling(column, written, stored):
    assert checked(row(**{column: written})).stored[0].get(column) == stored


def test_a_multiple_of_the_accuracy_is_multiplied_out():
    for written in ("0.1 × accuracy", "0,1 x (specified accuracy)/°C", "10 % of spec"):
        (read,) = figures(row(Temperature="±5 K", Per_kelvin_outside=written))
        assert read.per_kelvin == Accuracy(D("2e-6"), fixed=quantity("0.1 µV"))


def test_periods():
    periods = [read_period(text) for text in ("1 Year", "two yrs", "6 mo.", "90d")]
    assert periods == [Period(1, "year"), Period(2, "year"), Period(6, "month"), Period(90, "day")]
    for text in ("", "90", "0 days", "1.5 years", "1 m", "101 years"):
        with pytest.raises(NumberError, match="is not a period"):
            read_period(text)


@pytest.mark.parametrize(
    ("changes", "column", "words"),
    [
        ({"Function": ""}, "Function", "required"),
        ({"Direction": ""}, "Direction", "required"),
        ({"Range": ""}, "Range", "required"),
        ({"Accuracy": ""}, "Accuracy", "required"),
        ({"Direction": "both"}, "Direction", "source or measure"),
        ({"Variant": "x" * 61}, "Variant", "at most 60"),
        ({"Accuracy": "1 % + " * 99}, "Accuracy", "at most 500"),
        ({"Remark": "x"}, "Remark", "not a column"),
        ({"Accuracy": "20 ppm of something"}, "Accuracy", "is not a term"),
        ({"Accuracy": "20 ppm +"}, "Accuracy", "lacks a term"),
        ({"Accuracy": "0.09 % + 2"}, "Accuracy", "“2” needs a unit"),
        ({"Accuracy": "0.003 of range"}, "Accuracy", "needs % or ppm"),
        ({"Accuracy": "2 mV counts"}, "Accuracy", "Counts have no unit"),
        ({"Accuracy": "1 % + -1 mV"}, "Accuracy", "negative"),
        ({"Accuracy": "0 %"}, "Accuracy", "above zero"),
        ({"Accuracy": "0.1 × accuracy"}, "Accuracy", "belongs under Per kelvin"),
        ({"Accuracy": "1 mV + 1 mA"}, "Accuracy", "another kind of quantity than V"),
        ({"Accuracy": "1 % FS", "To": "12 V"}, "Accuracy", "could be 10 V or 12 V"),
        ({"Accuracy": "2 counts"}, "Resolution", "size of one count"),
        ({"Range": "10 A"}, "Range", "DC voltage is measured in V"),
        ({"Range": "10"}, "Range", "DC voltage is measured in V"),
        *(({"Range": text}, "Range", "encoding has lost it") for text in ("6 k?", "600 O", "6 MŮ", "1 âÂ")),
        ({"Range": "0 V"}, "Range", "above zero"),
        ({"Resolution": "1 mA"}, "Resolution", "another kind"),
        ({"Resolution": "0.001"}, "Resolution", "needs its unit"),
        ({"Resolution": "0 V"}, "Resolution", "above zero"),
        ({"From": "1 A"}, "From", "another kind"),
        ({"To": "12 Ω"}, "To", "another kind"),
        ({"From": "2 V", "To": "1999 mV"}, "From", "2 V is above 1999 mV"),
        ({"From": "11 V"}, "From", "11 V is above 10 V"),
        ({"To": "-1 V"}, "From", "From is 0 unless"),
        ({"Per_kelvin_outside": "1 ppm"}, "Temperature", "Per kelvin outside needs"),
        ({"Temperature": "±5 K", "Per_kelvin_outside": "1 µA"}, "Per kelvin outside", "another kind"),
        ({"Temperature": "±5 K", "Per_kelvin_outside": "1 count"}, "Resolution", "size of one count"),
        ({"Temperature": "±5 K", "Per_kelvin_outside": "1 V × accuracy"}, "Per kelvin outside", "not a term"),
        ({"Temperature": "28 to 18 °C"}, "Temperature", "lower one comes first"),
        ({"Temperature": "±0 K"}, "Temperature", "holds no temperatures"),
        ({"Temperature": "18 to 28"}, "Temperature", "in °C or K"),
        ({"Temperature": "23 °C"}, "Temperature", "not a span"),
        *(({"Confidence": text}, "Confidence", "not a confidence") for text in ("95", "2", "49 %", "100 %")),
        *(({"Confidence": text}, "Confidence", "not a confidence") for text in ("k = 0.9", "k = 7", "high")),
        (
            {"Frequency_from": "45 Hz", "Frequency_to": "1 kHz"},
            "Frequency from",
            "DC voltage has no frequency",
        ),
        ({**AC, "Frequency_from": "45 Hz"}, "Frequency to", "both ends"),
        ({**AC, "Frequency_to": "45 Hz"}, "Frequency from", "both ends"),
        ({**AC, "Frequency_from": "45", "Frequency_to": "1 kHz"}, "Frequency from", "not a frequency"),
        ({**AC, "Frequency_from": "-1 Hz", "Frequency_to": "1 kHz"}, "Frequency from", "negative"),
        ({**AC, "Frequency_from": "1 kHz", "Frequency_to": "999 Hz"}, "Frequency from", "is above"),
        ({"Function": "Check"}, "Function", "among the test points"),
        ({"Function": "10"}, "Function", "not the name of a function"),
    ],
)
def test_a_fault_is_refused_at_its_cell(changes, column, words):
    table = checked(row(Range="1 V"), {}, row(**changes))
    assert places(table) == [(3, column)]
    assert words in table.errors[0].message
    with pytest.raises(ValueError, match="cannot be stored"):
        _ = table.stored


def test_every_fault_is_reported_at_once():
    table = checked(row(Accuracy="much", Direction="up"), row(Period="soon"))
    assert places(table) == [(1, "Direction"), (1, "Accuracy"), (2, "Period")]


@pytest.mark.parametrize(
    "cells",
    [
        row(From="10 V"),
        row(From="-12 V", To="-1 V"),
        band("1 kHz", "1000 Hz"),
        band("DC", "1 kHz"),
        row(Function="Temperature", Range="-20 °C", From="-200 °C", Accuracy="0.3 K"),
    ],
)
def test_edges_that_are_allowed(cells):
    assert not checked(cells).errors


def test_dc_written_as_a_frequency_is_no_band():
    assert checked(row(Frequency_from="DC", Frequency_to="DC")).stored == [ROW]
    assert places(checked(band("DC", "0 Hz"))) == [(1, "Frequency to")]


def test_a_number_that_could_be_thousands_is_never_guessed():
    assert "could be 1.000 or 1000" in checked(row(Range="1,000 V")).errors[0].message
    assert "could be 1.500 or 1500" in checked(row(Accuracy="1,500 ppm")).errors[0].message
    with_points, with_commas = row(Accuracy="0.1 %"), row(Accuracy="0,1 %")
    assert places(checked(with_points, row(Range="1,200 V"))) == [(2, "Range")]
    assert "Write 1,200 or 1200." in checked(with_commas, row(Range="1.200 V")).errors[0].message
    assert checked(with_commas, row(Range="1,200 V")).stored[1]["Range"] == "1.200 V"
    assert checked(with_points, row(Range="1.200 V")).stored[1]["Range"] == "1.200 V"
    assert places(checked(with_points, {**with_commas, "Range": "1.000 V"})) == [(2, "Range")]
    assert places(checked(row(Variant="0,5 m lead", Range="1,000 V"))) == [(1, "Range")]


def test_a_bare_percentage_of_a_percentage_must_say_which_it_is():
    humidity = row(Function="Humidity", Range="100 %RH")
    assert "could be two things" in checked({**humidity, "Accuracy": "2 %"}).errors[0].message
    (read,) = figures({**humidity, "Accuracy": "1 % of reading + 2 % absolute + 0.5 %RH"})
    assert read.accuracy.limit(quantity("50 %RH"), None, None) == 3


def test_a_sheet_adds_the_functions_that_it_names():
    power = row(Function="AC power", Range="10 kW", Accuracy="1 %")
    table = checked(
        power, {**power, "Function": "ac Power", "Range": "1 W"}, {**power, "Function": "DC power"}
    )
    assert table.new_functions == (Function("AC power", "W"), Function("DC power", "W"))
    assert table.stored[1]["Function"] == "AC power"
    assert checked(power, added=[Function("AC Power", "W")]).new_functions == ()
    assert places(checked(power, {**power, "Range": "1 V"})) == [(2, "Range")]
    assert places(checked(power, {**power, "Function": "AC powre"})) == [(2, "Function")]
    assert places(checked(power, may_add_functions=False)) == [(1, "Function")]


@pytest.mark.parametrize(
    ("name", "span", "meant"),
    [
        ("DC votlage", "1 V", "DC voltage"),
        ("Voltage", "1 V", "DC voltage or AC voltage"),
        ("Resistence", "1 Ω", "Resistance"),
        ("Res", "1 Ω", "Resistance"),
        ("4-wire resistance", "1 Ω", "Resistance"),
        ("Temp", "1 °C", "Temperature"),
        ("Conductance", "1 S", None),
        ("RF voltage", "1 V", None),
        ("Reactance", "1 Ω", None),
    ],
)
def test_a_near_miss_of_a_function(name, span, meant):
    table = checked(row(Function=name, Range=span, Accuracy="1 %"))
    if meant:
        assert f"Did you mean {meant}?" in table.errors[0].message
    else:
        assert [function.name for function in table.new_functions] == [name]


OTHER = {"Accuracy": "1 %"}
OHMS = {"Function": "Resistance", "Range": "1 Ω", "Accuracy": "2 %"}


@pytest.mark.parametrize(
    ("first", "second", "column"),
    [
        (ROW, row(**OTHER, Range="10000 mV"), "Accuracy"),
        (row(Resolution="1 mV"), row(Resolution="1 µV"), "Resolution"),
        (ROW, row(Confidence="99 %"), "Confidence"),
        (ROW, row(Temperature="±5 K"), "Temperature"),
        (row(Temperature="±5 K"), row(Temperature="±5 K", Per_kelvin_outside="1 ppm"), "Per kelvin outside"),
        (row(Variant="Hi-Z"), row(**OTHER, Variant="hi z"), "Accuracy"),
        (row(Period="1 year"), row(**OTHER, Period="12 months"), "Accuracy"),
        (row(Period="1 year"), row(**OTHER), "Accuracy"),
        (row(To="5.1 V"), row(**OTHER, From="5 V"), "Accuracy"),
        (ROW, row(**OTHER, From="-6 V", To="-1 V"), "Accuracy"),
        (row(From="5 V"), row(**OTHER, From="-6 V", To="-1 V"), "Accuracy"),
        (row(From="5 V", To="5 V"), row(**OTHER, From="5 V", To="5 V"), "Accuracy"),
        (band("45 Hz", "501 Hz"), band("500 Hz", "1 kHz", **OTHER), "Accuracy"),
        (band("45 Hz", "500 Hz"), row(**AC, **OTHER), "Accuracy"),
    ],
)
def test_rows_that_contradict_each_other(first, second, column):
    table = checked({}, first, row(Range="1 V"), second)
    assert places(table) == [(4, column)]
    assert "contradicts row 2" in table.errors[0].message


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (ROW, row(Accuracy="0.002 % + 0.001 mV")),
        (ROW, row(**OTHER, Range="1 V")),
        (ROW, row(**OTHER, Variant="Diode")),
        (ROW, row(**OTHER, Direction="source")),
        (ROW, row(**OTHER, **AC)),
        (row(Period="1 year"), row(**OTHER, Period="90 days")),
        (row(To="5 V"), row(**OTHER, From="5 V")),
        (row(From="5 V"), row(**OTHER, To="5 V")),
        (row(From="-10 V", To="-5 V"), row(**OTHER, From="-5 V")),
        (band("45 Hz", "500 Hz"), band("500 Hz", "1 kHz", **OTHER)),
        (row(**OHMS), band("50 Hz", "1 kHz", **{**OHMS, **OTHER})),
    ],
)
def test_rows_that_do_not(first, second):
    assert not checked(first, second).errors


def test_a_table_has_a_limit():
    rows = [row(Range=f"{number} V") for number in range(1, 2002)]
    assert places(checked(*rows)) == [(2001, "Function")]
