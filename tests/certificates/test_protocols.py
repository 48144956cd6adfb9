import re
from unittest import mock

import pytest

from labcal.certificates import protocols
from labcal.certificates.annexes import readings_of
from labcal.jobs.models import Job
from tests.support.laboratory import correction
from tests.support.work import run_jobs, text_of


@pytest.fixture
def calibration(lab):
    levels = [str(level) for level in range(1, 8)]
    meter = lab.meter("V", "0.0001", spec_floor="0.01")
    calibration = lab.compare(meter, lab.calibrator(*map(correction, levels)), decision_rule="simple")
    for level in levels:
        calibration.indicate(f"{level} V", f"{level}.0001 {level}000.3mV {level}.0002")
    return calibration


def test_a_long_protocol_is_a_job_whose_parts_make_one_document(calibration, technician, signed_in):
    client = signed_in(technician)
    first, again = (client.get(f"/{calibration.route}protocol/").url for _ in range(2))
    with (
        mock.patch.object(protocols, "PART", 3),
        mock.patch.object(
            protocols.jobs, "record_progress", wraps=protocols.jobs.record_progress
        ) as progress,
    ):
        run_jobs()
    job = Job.objects.get()
    assert (first, again) == (job.get_absolute_url(), job.get_absolute_url())
    assert [call.args[1:] for call in progress.call_args_list] == [(0, 7), (3, 7), (6, 7)]
    text = text_of(bytes(job.file))
    pages = text.count("\f")
    assert re.findall(r"Page (\d+)", text) == [str(number) for number in range(1, pages + 1)]
    assert re.findall(r"DC voltage, (\d) V:", text) == list("1234567")
    assert (text.count("Sample Laboratory"), text.count("End of protocol")) == (1, 1)
    assert f"End of protocol, {pages} pages" in text


def test_the_api_gives_it_at_once_or_as_a_job(lab, calibration):
    reading = calibration.record()["points"][0]["readings"][0]
    calibration.correct(reading, "1.0004")
    text = " ".join(text_of(lab.manager.get(f"{calibration.route}protocol/")).split())
    stated = (
        "1.0004; 1.0003; 1.0002",
        "entered as 1.0004; 1000.3mV",
        "Was 1.0001",
        "Resolution",
        "Verdict: pass",
    )
    assert [words for words in stated if words not in text] == []
    assert lab.manager.post(f"{calibration.route}protocol/")["state"] == "waiting"


def test_readings_from_an_instrument_are_listed_with_its_replies():
    typed = {
        "field": "indication",
        "part": "",
        "row": 0,
        "label": "Indication 1",
        "unit": "V",
        "excluded": False,
    }
    typed |= {"text": "1.5", "value": "1.5", "by": "Technician", "at": "noon"}
    taken = {**typed, "taken": {"instrument": "Meter (M-1)", "at": "noon", "reply": "+1.5E+00"}}
    origins = [readings_of({"readings": [reading]})[0].origin for reading in (typed, taken)]
    assert origins == ["", "Meter (M-1) replied +1.5E+00"]
