"""How a point's record writes the mean that a certificate prints beside the result."""

import pytest

from labcal.calibrations.point_records import _mean_text
from tests.support.laboratory import correction


@pytest.mark.parametrize(
    ("mean", "entered", "U", "text"),
    [
        (20.0, "20.00 20.00 20.00", "0.12", "20.00"),
        (20.0, "20.00 20.00", "1.2", "20.00"),
        (20.00333, "20.00 20.00 20.01", "0.0089", "20.0033"),
        (-1.2e-6, "-0.0000011 -0.0000013", "0.0000025", "-0.0000012"),
        (1.26, "1.2 1.32", None, "1.26"),
        (20.0, "20.0", "0.0012", "20.0"),
        (1e-6, "", None, "0.000001"),
    ],
)
def test_a_mean_is_a_plain_decimal_no_coarser_than_its_readings(mean, entered, U, text):
    assert _mean_text(mean, entered.split(), U) == text


def test_the_record_takes_the_places_of_readings_and_not_of_their_count_or_scatter(lab):
    calibration = lab.compare(lab.meter("V", "0.01"), lab.calibrator(correction("20")))
    series, summary = calibration.indicate("20 V", "20.00 20.00 20.00"), calibration.add("20 V")
    for part, text in (("mean", "20.010"), ("s", "0.0000001"), ("n", "5")):
        calibration.read(summary, part, indication=text)
    assert [calibration.point(point)["shown"][-1]["text"] for point in (series, summary)] == [
        "20.0000",
        "20.010",
    ]
