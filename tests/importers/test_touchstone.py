"""Touchstone files. Unless a test says otherwise, Γ is 0.06 + 0.08j at 1 GHz: 0.1, or −20 dB, at 53.13°."""

from decimal import Decimal

import pytest

from labcal.importers.touchstone import read_touchstone
from labcal.parsing.errors import FileError
from tests.importers.logs import log

GAMMA = pytest.approx(0.06 + 0.08j, abs=1e-6)
GIGAHERTZ = Decimal(10**9)
TWO_PORT = "# GHz S RI R 50 / 1 0.06 0.08 0.9 0 0.9 0 0.2 0 / 2 0.1 0 0.8 0 0.8 0 0.3 0"
VERSION_2 = "[Version] 2.0 / # GHz {} RI R 50 / [Number of Ports] {} / "


def sweep(text, **choices):
    return read_touchstone(log(text), **choices)


def gamma(text, **choices):
    return sweep(text, **choices).at(GIGAHERTZ).gamma


ONE_PORTS = {
    "real and imaginary": "# GHz S RI R 50 / 1 0.06 0.08",
    "magnitude and angle": "# GHz S MA R 50 / 1 0.1 53.130102",
    "decibels": "# GHz S DB R 50 / 1 -20 53.130102",
    "megahertz": "# MHz S RI R 50 / 1000 0.06 0.08",
    "kilohertz": "# khz s ri r 50 / 1e6 0.06 0.08",
    "hertz, with rounding noise": "# Hz S RI R 50 / 9.99999999999E+08 0.06 0.08",
    "the defaults": "# / 1 0.1 53.130102",
    "options in any order": "#R 50.0 RI GHz / 1 0.06 0.08",
    "comments": "! A load / # GHz S RI R 50 ! options / ! f re im / 1 0.06 0.08 ! first",
    "decimal commas": "# GHz S RI R 50 / 1,0\t0,06\t0,08",
    "commas between values": "# GHz S RI R 50 / 1.0,0.06,0.08",
    "Fortran's exponents": "# GHz S RI R 50 / 1.0D+00 6.0D-02 8.0D-02",
    "normalised impedance": "# GHz Z RI R 50 / 1 1.11235955 0.17977528",
    "normalised admittance": "# GHz Y RI R 50 / 1 0.87610619 -0.14159292",
    "ohms in version 2": VERSION_2.format("Z", 1) + "[Network Data] / 1 55.6179775 8.988764 / [End]",
    "siemens in version 2": VERSION_2.format("Y", 1)
    + "[Network Data] / 1 0.0175221239 -0.0028318584 / [End]",
    "information": VERSION_2.format("S", 1)
    + "[Begin Information] / 7 of 9 / [End Information] / 1 0.06 0.08",
    "one more column": "# GHz S RI R 50 / 1 0.06 0.08 1.222 / 2 0.1 0 1.222",
    "two more columns": "# GHz S RI R 50 / 1 0.06 0.08 1.0 0.02 / 2 0.1 0 0.9 -11.4",
    "three more columns": "# GHz S RI R 50 / 1 0.06 0.08 1.2 55.6 9.0 / 2 0.1 0 1.2 61.1 0",
    "wrapped after the frequency": "# GHz S RI R 50 / 0.5 / 0.1 0 / 1 / 0.06 0.08",
    "wrapped within a pair": "# GHz S RI R 50 / 0.5 0.1 / 0 / 1 0.06 / 0.08",
    "one value to a line": "# GHz S RI R 50 / 0.5 / 0.1 / 0 / 1 / 0.06 / 0.08",
    "several frequencies to a line": "# GHz S RI R 50 / 0.5 0.1 0 1 0.06 0.08 1.5 0.1 0 / 2 0.1 0 2.5 0.1 0 3 0.1 0",
    "segments that share an end": "# GHz S RI R 50 / 0.5 0.1 0 / 1 0.059 0.08 / 1 0.06 0.08 / 2 0.1 0",
    "segments that overlap": "# GHz S RI R 50 / 0.5 0.1 0 / 1.5 0.1 0 / 1 0.06 0.08 / 2 0.1 0",
    "segments with an option line each": "# GHz S RI R 50 / 2 0.1 0 / 3 0.1 0 / # GHz S RI R 50 / 1 0.06 0.08",
    "short segments": "# GHz S RI R 50 / 1 0.06 0.08 / 2 0.1 0 / 2 0.1 0 / 3 0.1 0 / 3 0.1 0 / 4 0.1 0",
    "short segments that overlap": "# GHz S RI R 50 / 1 0.06 0.08 / 3 0.1 0 / 2 0.1 0 / 5 0.1 0 / 4 0.1 0 / 6 0.1 0",
    "a calibration kit's impedances": "! Open: Z0=49.9 / ! Short: Z0=50.1 / # GHz S RI R 50 / 1 0.06 0.08",
    "a trace that is not normalised": "! Trace is not normalized / # GHz S RI R 50 / 1 0.06 0.08",
    "a plane and a level": "! Referenced to 2 mm / ! Normalized to 0 dB / # GHz S RI R 50 / 1 0.06 0.08",
    "a port's connector": "! Z0 = 50 Port1: 3.5 mm / # GHz S RI R 50 / 1 0.06 0.08",
    "a remark on the item": "! A 75 ohm load / # GHz S RI R 50 / 1 0.06 0.08",
    "a remark on 50 Ω": "! A 50 ohm load / # GHz S RI / 1 0.06 0.08",
    "a length that is called Z0": "! Variables: / !   Z0 = 12.5mm / # GHz S RI / 1 0.06 0.08",
    "names behind a semicolon": "# GHz S RI R 50ohm / ; FREQ.GHZ S22RE S22IM / 1 0.06 0.08",
    "the second port's reflection": "! Measurement: S22 / ! Trace S21 was off / # GHz S RI R 50 / 1 0.06 0.08",
    "a falling sweep": "# GHz S RI R 50 / 3 0.1 0 / 2 0.1 0 / 1 0.06 0.08 / 0.5 0.1 0",
    "a simulator that has renormalised": "# GHz S RI R 50 / 1 0.06 0.08 / ! Gamma ! 0 20.9 / ! Port Impedance50 0",
}


@pytest.mark.parametrize("text", ONE_PORTS.values(), ids=ONE_PORTS)
def test_one_port_files(text):
    result = sweep(text)
    assert (result.at(GIGAHERTZ).gamma, result.impedance, result.ports) == (GAMMA, 50, 1)
    frequencies = [point.frequency for point in result.points]
    assert frequencies == sorted(frequencies)


@pytest.mark.parametrize(
    ("pair", "magnitude", "phase", "vswr"),
    [
        ("0.06 0.08", 0.1, 53.130102, 11 / 9),
        ("0 -0.2", 0.2, -90, 1.5),
        ("-0.5 0", 0.5, 180, 3),
        ("1 0", 1, 0, None),
    ],
)
def test_magnitude_phase_and_vswr(pair, magnitude, phase, vswr):
    [point] = sweep(f"# GHz S RI R 50 / 1 {pair}").points
    assert (point.magnitude, point.phase, point.vswr) == pytest.approx((magnitude, phase, vswr))


def test_nothing_is_interpolated():
    result = sweep("# GHz S RI R 50 / 1 0.1 0 / 2 0.2 0")
    assert [result.at(Decimal(hertz)) for hertz in ("0.5e9", "1.00001e9", "1.99999e9", "3e9")] == [None] * 4


@pytest.mark.parametrize(
    ("text", "impedance", "expected"),
    [
        ("# GHz S RI R 75 / 1 0 0", 50, 0.2),
        ("# GHz S RI R 75 / 1 0 0", 75, 0),
        ("# GHz S RI R 50 / 1 0.2 0", 75, 0),
        ("# GHz S RI R 50 / 1 0 0", 75, -0.2),
        ("# GHz S RI R 75 / 1 0 0.5", 50, (0.2 + 0.5j) / (1 + 0.1j)),
        ("# GHz Z RI R 1 / 1 52 0", 50, 2 / 102),
        ("# GHz Z RI R 75 / 1 1 0", 50, 0.2),
        ("# GHz Y RI R 1 / 1 0.01 0", 50, 1 / 3),
        ("# GHz Y RI R 75 / 1 1 0", 50, 0.2),
        (VERSION_2.format("S", 1) + "[Reference] 75 / 1 0 0", 50, 0.2),
        (VERSION_2.format("S", 1) + "[Reference] / 75 / [Network Data] / 1 0 0", 50, 0.2),
        (VERSION_2.format("Z", 1) + "[Reference] 20 / 1 75 0", 50, 0.2),
        ("!Data is not renormalized / # GHZ S MA / 1 0 0 / ! Port Impedance 75 0", 50, 0.2),
        ("!Data is not renormalized / # GHZ S MA R 50 / 1 0 0 / ! Port Impedance75 0", 50, 0.2),
        ("# GHZ S MA / 0.5 0 0 / ! Port Impedance 60 0 / 1 0 0 / ! Port Impedance 75 0", 50, 0.2),
        ("# GHZ S RI / 1 0 0 / ! Port Impedance 50 10", 50, 10j / (100 + 10j)),
        (
            "! S-parameter uses the power definition / # GHZ S RI R / 1 0 0 / ! Port Impedance 50 10",
            50,
            -10j / (100 - 10j),
        ),
        ("! Reference impedance: 75 Ohm / # GHz S RI / 1 0 0", 50, 0.2),
        ("# GHZ S MA / 0.5 0 0 ! Port Impedance 60 0 / 1 0 0 ! Port Impedance 75 0", 50, 0.2),
        ("# GHZ S MA / ! Port Impedance 60 0 / 0.5 0 0 / ! Port Impedance 75 0 / 1 0 0", 50, 0.2),
        ("# GHZ S MA / ! Port Impedance 75 0 / 0.5 0 0 / 1 0 0", 50, 0.2),
        ("! Z0 = 75 / # GHz S RI R 75 / 1 0 0", 50, 0.2),
        ("! Normalized to 75 ohms / # GHz S RI R 0 / 1 0 0", 50, 0.2),
    ],
)
def test_renormalising_to_the_items_impedance(text, impedance, expected):
    result = sweep(text, impedance=impedance)
    assert (result.at(GIGAHERTZ).gamma, result.impedance) == (pytest.approx(expected, abs=1e-9), impedance)


@pytest.mark.parametrize(
    ("comment", "ohms"),
    [
        ("Port Impedance (75,-2)", 75 - 2j),
        ("Port Impedance 7.500000e+001 1.000000e+001", 75 + 10j),
        ("Port impedance: 75+10j", 75 + 10j),
        ("PortZ Port1:75-j10", 75 - 10j),
        ("Port impedances: 75", 75),
        ("Reference impedance (port 1): 75", 75),
        ("S-parameters referenced to 600 ohms", 600),
        ("Z0[1] = 75", 75),
        ("Z01=75", 75),
        ("TERM 75.0 10.0", 75 + 10j),
        ("Port 1: Z=75", 75),
        ("Port 2 impedance = 75", 75),
        ("Reference impedance for port 1 is 75 Ohm", 75),
        ("Reference impedance of all ports: 75", 75),
        ("The port impedance was set to 75 ohm", 75),
        ("Renormalizing impedance: 75", 75),
        ("Rref=75", 75),
        ("Zport = 75", 75),
        ("Bezugsimpedanz 75 Ohm", 75),
        ("Z0 = 7.5e1", 75),
        ("Z0 = 1.2 kOhm", 1200),
        ("Z0 = 75,5 Ohm", 75.5),
    ],
)
def test_the_reference_in_a_comment(comment, ohms):
    matched = f"! {comment} / # GHz S RI / 1 0 0"
    assert gamma(matched, impedance=50) == pytest.approx((ohms - 50) / (ohms + 50))


@pytest.mark.parametrize(
    "comment",
    [
        "Port Impedance 50 0 75 0",
        "PortZ Port1:50+j0 Port2:75+j0",
        "Z01=50 Z02=75",
        "Port 2 impedance = 75 / ! Port 1 impedance = 50",
        "Port 2 impedance = 75",
        "Z0 = 75 / ! Port 1 impedance = 50",
    ],
)
def test_a_comment_may_give_each_port_its_own(comment):
    text = f"! {comment} / # GHz S RI / 1 0.1 0 0.9 0 0.9 0 0.2 0"
    assert (sweep(text, port=1).impedance, sweep(text, port=2).impedance) == (50, 75)


@pytest.mark.parametrize(
    ("comment", "note"),
    [
        ("75 ohm system", "The comment on line 1 mentions 75 Ω, but the file's reference is 50 Ω."),
        ("Angles in radians", "The comment on line 1 speaks of radians."),
        ("A 50 ohm load", ""),
    ],
)
def test_a_comment_that_may_contradict_the_option_line_is_pointed_out(comment, note):
    notes = sweep(f"! {comment} / # GHz S MA R 50 / 1 0.1 0").notes
    assert [text[: len(note)] for text in notes] == ([note] if note else [])


def test_another_reference_is_always_said():
    text = "# GHz S RI R 75 / 1 0.1 0"
    assert (sweep(text).impedance, sweep(text).notes) == (75, ["The reference impedance is 75 Ω, not 50 Ω."])
    assert sweep(text, impedance=50).notes == [
        "The data is referred to 75 Ω, and has been renormalised to 50 Ω."
    ]
    assert sweep(text, impedance=75).notes == []


@pytest.mark.parametrize(
    ("text", "question"),
    [
        ("# GHz S RI R 50 / 1 0 0 / ! Port Impedance 75 0", "to 50 Ω, but the comment on line 3 says 75 Ω"),
        ("! Port 1 impedance = 75 / # GHz S RI R 50 / 1 0 0", "the comment on line 1 says 75 Ω"),
        ("!Data is not renormalized / # GHz S RI / 1 0 0", "does not give its ports' impedance"),
        ("# GHz S RI R 0 / 1 0 0", "does not give its ports' impedance"),
        ("# GHz S RI / 1 0 0 / ! Port Impedance 75 0 / 2 0 0", "Only some frequencies"),
        ("! 75 ohm system / # GHz S RI / 1 0 0", "means 50 Ω, but the comment on line 1 mentions 75 Ω"),
        ("! Characteristic impedance: 75 / # GHz S RI / 1 0 0", "mentions 75 Ω"),
        ("# GHz S RI ! R 75 / 1 0 0", "mentions 75 Ω"),
        ("# GHz S RI R 50 / ! TERM 75 0 / 1 0 0", "the comment on line 2 says 75 Ω"),
        ("! Z0 = 75 / ! Zref = 60 / # GHz S RI / 1 0 0", "several impedances"),
    ],
)
def test_a_reference_that_is_in_doubt_is_asked_for(text, question):
    with pytest.raises(FileError, match=question) as refusal:
        sweep(text, impedance=50)
    assert refusal.value.field == "reference"
    assert gamma(text, impedance=50, reference=75) == pytest.approx(0.2)


def test_a_reference_that_varies_needs_the_items_impedance():
    with pytest.raises(FileError, match=r"\(75 - 2j\) Ω at the first frequency, not to 50 Ω") as refusal:
        sweep("# GHz S RI / 1 0 0 / ! Port Impedance 75 -2")
    assert refusal.value.field == "impedance"


def test_ohms_where_version_1_has_a_ratio_are_pointed_out():
    text = "# GHz Z RI R 50 / 1 52 0"
    assert "If the file has ohms, state 1 Ω" in sweep(text).notes[0]
    assert sweep(text, reference=1, impedance=50).points[0].vswr == pytest.approx(1.04)


TWO_PORTS = {
    "on one line": TWO_PORT,
    "wrapped": "# GHz S RI R 50 / 1 0.06 0.08 0.9 0 / 0.9 0 0.2 0 / 2 0.1 0 0.8 0 / 0.8 0 0.3 0",
    "a pair to a line": "# GHz S RI R 50 / 1 0.06 0.08 / 0.9 0 / 0.9 0 / 0.2 0",
    "with noise data": TWO_PORT + " / 1 0.7 0.64 69 0.38 / 2 2.7 0.46 -33 0.4",
    "version 2": VERSION_2.format("S", 2)
    + "[Two-Port Data Order] 12_21 / [Number of Frequencies] 1 / [Network Data] / 1 0.06 0.08 0.1 0 0.9 0 0.2 0"
    + " / [Noise Data] / 4 0.7 0.64 69 19 / [End]",
    "keywords with underscores": "[Version] 2.0 / # GHz S RI / [Number_of_Ports] 2 / [Matrix_Format] Lower"
    + " / 1 0.06 0.08 0.9 0 0.2 0",
    "a transmission in a comment": "! Measurement: S21 / " + TWO_PORT,
    "half a matrix": VERSION_2.format("S", 2) + "[Matrix Format] Lower / 1 0.06 0.08 / 0.9 0 0.2 0",
    "three ports": "# GHz S RI R 50 / 1 0.06 0.08 0.5 0 0.5 0 / 0.5 0 0.2 0 0.1 0 / 0.5 0 0.1 0 0.3 0",
    "three ports, upper half": VERSION_2.format("S", 3)
    + "[Matrix Format] Upper / 1 0.06 0.08 0.5 0 0.5 0 / 0.2 0 0.1 0 / 0.3 0",
}


@pytest.mark.parametrize("text", TWO_PORTS.values(), ids=TWO_PORTS)
def test_either_port_of_a_file_for_several(text):
    assert (gamma(text), gamma(text, port=1), gamma(text, port=2)) == (GAMMA, GAMMA, pytest.approx(0.2))
    assert "S11 is read, not S22" in sweep(text).notes[0]


@pytest.mark.parametrize(
    ("text", "name", "ports"),
    [
        (TWO_PORT, "item.s1p", 1),
        (TWO_PORT, "item.S2P", 2),
        ("# GHz S RI R 50 / 1 0.06 0.08 0.9 0 0.9 0 0.2 0 7 7", "item.s2p", 2),
        ("# GHz S RI R 50 / 1 0.06 0.08 / 2 0.1 0 / 3 0.1 0", "item.s2p", 1),
        ("# GHz S RI R 50 / 1 0.06 0.08 / 0.9 0 0.9 / 0 0.2 0", "item.s2p", 2),
    ],
)
def test_the_name_says_how_many_ports_there_are(text, name, ports):
    result = sweep(text, name=name)
    assert (result.at(GIGAHERTZ).gamma, result.ports) == (GAMMA, ports)


@pytest.mark.parametrize(
    ("text", "port", "expected"),
    [
        # A through is matched in any impedance, and 50 Ω in series gives 50 / (50 + 2 × 50).
        ("# GHz S RI R 75 / 1 0 0 1 0 1 0 0 0", 1, 0),
        ("# GHz S RI R 75 / 1 0.25 0 0.75 0 0.75 0 0.25 0", 2, 1 / 3),
        # A through between ports of 50 Ω and 75 Ω.
        ("# GHz S RI R 50 75 / 1 0.2 0 0.979795897 0 0.979795897 0 -0.2 0", 1, 0),
        (VERSION_2.format("S", 2) + "[Reference] 50 / 75 / 1 0.2 0 0.979795897 0 0.979795897 0 -0.2 0", 2, 0),
        ("# GHz S RI / 1 0.2 0 0.979795897 0 0.979795897 0 -0.2 0 / ! Port Impedance50 0 / ! 75 0", 1, 0),
        ("# GHz S RI / 1 0.2 0 0.979795897 0 0.979795897 0 -0.2 0 / ! Port Impedance50 0 0 0 0 0 75 0", 2, 0),
        # 50 Ω across the line, beside the other port's 50 Ω.
        ("# GHz Z RI R 1 / 1 50 0 50 0 50 0 50 0", 1, -1 / 3),
        ("# GHz Y RI R 1 / 1 0.02 0 -0.02 0 -0.02 0 0.02 0", 2, 1 / 3),
    ],
)
def test_a_two_port_is_renormalised_at_both_ports(text, port, expected):
    assert gamma(text, port=port, impedance=50) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("row", ["RI R 50 / 1 0.1 0 0.9 0 0 0 0 0", "DB R 50 / 1 -20 0 -1 0 0 0 0 0"])
def test_zeros_for_a_port_that_was_not_measured_are_no_match(row):
    assert (sweep(f"# GHz S {row}").ports, gamma(f"# GHz S {row}")) == (1, pytest.approx(0.1))
    with pytest.raises(FileError, match="only zeros for port 2"):
        sweep(f"# GHz S {row}", port=2)


def test_nor_are_they_for_the_first_port():
    text = "# GHz S RI R 50 / 1 0 0 0 0 0 0 0.2 0"
    with pytest.raises(FileError, match="only zeros for port 1"):
        sweep(text, port=1)
    assert gamma(text, port=2) == pytest.approx(0.2)


def test_two_sweeps_in_one_file_are_refused_where_they_differ():
    rows = " / ".join(f"{hertz} {value} 0" for value in ("0.1", "0.3") for hertz in (1, 2, 3))
    with pytest.raises(FileError, match="Lines 2 and 5 have the same frequency but different reflections"):
        gamma(f"# GHz S RI R 50 / {rows}")


@pytest.mark.parametrize(
    ("text", "choices", "cause"),
    [
        ("1 0.1 0", {}, "no option line"),
        ("!S1P File: Measurement: S21: / # GHz S RI R 50 / 1 0.1 0", {}, "holds S21, which is no reflection"),
        ("# GHz S RI R 50 / ! freq[Hz] re:S12 im:S12 / 1 0.1 0", {}, "holds S12"),
        ("# GHz S RI R 50", {}, "no Touchstone data"),
        ("# GHz H RI R 50 / 1 0.1 0", {}, "“H” on line 1 is not an option"),
        ("# GHz S RI R -50 / 1 0.1 0", {}, "must be above zero"),
        ("# GHz S RI R 50 / 1 0.1 0", {"impedance": 0}, "must be above zero"),
        ("# GHz S RI R 50 / 1 0.1 0", {"port": 2}, "has no port 2"),
        ("# GHz S RI R 50 75 / 1 0.1 0", {}, "2 reference impedances for 1 ports"),
        ("# GHz S RI R 50 / 1 0.1 0 / 2 0.1", {}, "Line 3 has 2 values instead of 3. It is cut short"),
        ("# GHz S RI R 50 / 1 0.1 0 / 2 0.1 / 3 0.1 0", {}, "Line 3 has 2 values instead of 3"),
        ("# GHz S RI R 50 / 1 0.1 0 / 2 0.1 0 / 3 0 1 0", {}, "Line 4 has 4 values instead of 3"),
        (TWO_PORT + " / 3 0.1 0 0.8 0", {}, "Line 4 has 5 values instead of 9"),
        ("# GHz S RI R 50 / 1 nan 0", {}, "“nan” on line 2 is not a measured number"),
        ("# GHz S RI R 50 / 1 9.9e37 0", {}, "not a measured number"),
        ("# GHz S RI R 50 / -1 0.1 0", {}, "frequency on line 2 is negative"),
        ("# GHz S MA R 50 / 1 -20 0", {}, "Should the option line say DB"),
        ("# GHz S DB R 50 / 1 9999 0", {}, "give no reflection coefficient"),
        ("# GHz Z RI R 50 / 1 -1 0", {}, "give no reflection coefficient"),
        ("# GHz S RI R 50 / 1 0.1 0 / # MHz S DB R 50 / 2000 -20 0", {}, "option line changes on line 3"),
        ("# GHz S RI / 1 0.1 0 / ! Port Impedance 0 29.2", {}, "no real part"),
        ("# GHz S RI R 50" + " / 1 0.1 0 / 0.9 0 0.9 / 0 0.2 0" * 2, {}, "falls back again and again"),
        (
            VERSION_2.format("S", 1) + "[Number of Frequencies] 2 / 1 0.1 0",
            {},
            "announces 2 frequencies but has 1",
        ),
        (VERSION_2.format("S", 2) + "[Mixed-Mode Order] D2,1 C2,1", {}, "mixed-mode"),
    ],
)
def test_refusals(text, choices, cause):
    with pytest.raises(FileError, match=cause):
        sweep(text, **choices)
