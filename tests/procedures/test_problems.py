"""What may change in a problem without its acceptance lapsing, and what may not."""

import pytest

from procedures.problems import Cause, Named

STANDARD = Named(7, "Calibrator")


@pytest.mark.parametrize(
    ("problem", "released"),
    [
        (
            Cause.CONDITION.of(condition="Temperature", recorded="26 °C", limits="(23 ± 1) °C"),
            "Temperature was 26 °C, outside (23 ± 1) °C.",
        ),
        (
            Cause.SHORT_ACCLIMATISATION.of(hours=2, needed=24),
            "Acclimatisation was 2 h; the procedure needs 24 h.",
        ),
        (
            Cause.NOT_AUTHORISED.of(person=Named(3, "Technician"), day="2025-06-15"),
            "Technician was not authorised for this procedure on 2025-06-15.",
        ),
        (
            Cause.OVERDUE.of(instrument=STANDARD, day="2025-06-15", last_day="2025-06-01"),
            "Calibrator was overdue on 2025-06-15: its certificate ran out on 2025-06-01.",
        ),
        (
            Cause.WITHDRAWN.of(instrument=STANDARD, day="2025-06-15"),
            "Calibrator was withdrawn from service on the measurement date, 2025-06-15.",
        ),
    ],
)
def test_the_sentences_that_departures_of_the_first_release_answer_stay(problem, released):
    assert problem.message == released


def test_a_key_has_the_cause_and_the_facts_but_no_name_or_wording():
    problem = Cause.WITHDRAWN.of(instrument=STANDARD, day="2025-06-15")
    assert problem.key == "WITHDRAWN;day=2025-06-15;instrument=7"
