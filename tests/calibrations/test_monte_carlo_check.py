from tests.support.laboratory import correction


def test_it_does_not_take_a_standards_correction_in_dbm_for_a_second_level(lab):
    generator = lab.calibrator(correction("-10", "0.05", unit="dBm", U="0.02"), unit="dBm")
    calibration = lab.compare(lab.meter("dBm", "0.01"), generator)
    point = calibration.indicate("-10 dBm", "-9.98")
    calibration.submit()
    result = calibration.result(point)
    assert "monte_carlo" in result
    assert "level-arithmetic" not in {warning["code"] for warning in result["warnings"]}
