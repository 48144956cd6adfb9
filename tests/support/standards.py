"""A standard that has no certificate yet."""

from datetime import date

import pytest

from labcal.equipment.models import Instrument

HEAD = {"number": "1", "issuer": "Sample", "calibrated_on": date(2024, 1, 10)}


@pytest.fixture
def bare_standard(laboratory):
    return Instrument.objects.create(description="Calibrator", serial="C-1")
