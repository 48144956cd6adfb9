"""What is judged of a calibration as a whole."""

from dataclasses import replace
from decimal import Decimal

import pytest

from procedures.calibration import adjustment, conditions
from procedures.calibration.evaluation import evaluate
from procedures.catalog import PROCEDURES
from procedures.catalog.declaration import Condition, Setting
from procedures.problems import Cause, Named, listed
from procedures.references.accuracy import Accuracy
from procedures.references.data_sheet import FurtherTerm
from procedures.references.equipment import Event
from procedures.references.operating_point import Variant
from procedures.references.resolved import Temperatures
from tests.support.records import (
    DAY,
    ago,
    at,
    calibration,
    certificate,
    certified,
    evaluated,
    figures,
    item,
    messages,
    point,
    q,
    set_up,
    sheet,
    standard,
    within_specification,
)

SHEET = sheet(
    "Function,Direction,Range,Accuracy,Confidence\nDC voltage,source,10 V,0.1 V,k = 2\nDC"
    " current,source,10 A,0.1 A,k = 2"
)
CALIBRATOR = within_specification(SHEET)
METER = item(figures("V", resolution=0, spec_floor=1) + figures("A", resolution=0))
NO_POINTS = "Add a test point."


def volts(error=0, level="5 V", **details):
    return point(
        "direct-meter", at(level), typed={"indication": str(q(level).value + Decimal(str(error)))}, **details
    )


def check(outcome, **details):
    return point("check", at(), typed={"outcome": outcome}, **details)


def compared(*points, meter=METER, calibrator=CALIBRATOR, **details):
    return evaluated("direct-comparison", meter, {"calibrator": calibrator}, *points, **details)


def of_set_up(procedure="substitution", calibrated=METER, **details):
    return [
        message
        for message in messages(evaluated(procedure, calibrated, {}, **details))
        if message != NO_POINTS
    ]


class TestSetUp:
    def test_a_complete_one_has_no_problem_but_needs_a_measured_point(self):
        assert messages(evaluated("substitution", METER, {}, check("pass"))) == [NO_POINTS]
        assert compared(volts()).problems == ()

    def test_all_that_is_missing_is_named(self):
        blank = {
            "settings": {},
            "checklist": {"room": True},
            "condition_on_receipt": "",
            "acclimatisation": None,
        }
        missing, unanswered = of_set_up(conditions={"humidity": None}, **blank)
        assert missing == (
            "Still to be recorded: Relative humidity; Test level; Leads zeroed once, for both measurements;"
            " Condition on receipt; Acclimatisation."
        )
        assert unanswered.startswith(
            "These items of the checklist have no answer: Both standards have like terminals; The reference and"
        )
        assert of_set_up("ohmmeter", options={"mode": "verification"}) == [
            "Still to be recorded: Decision rule."
        ]
        optional = replace(PROCEDURES["ohmmeter"], settings=(Setting("note", "Note", required=False),))
        assert of_set_up(optional, options={"mode": "verification"}, decision_rule="simple") == []

    def test_a_failed_check_stops_the_work(self):
        answers = {**set_up("substitution").checklist, "zeroing": False}
        assert of_set_up(checklist=answers) == [
            "Preparation failed: “Leads zeroed once, for both measurements”."
        ]

    @pytest.mark.parametrize(("received", "measured", "wrong"), [(0, 0, False), (1, 2, True), (0, -1, True)])
    def test_the_measurement_lies_between_receipt_and_today(self, received, measured, wrong):
        assert bool(of_set_up("ohmmeter", received_on=ago(received), measured_on=ago(measured))) is wrong

    def test_acclimatisation_is_long_enough_and_no_longer_than_the_stay(self):
        assert of_set_up(acclimatisation=Decimal("23.5")) == [
            "Acclimatisation was 23.5 h; the procedure needs 24 h."
        ]
        assert of_set_up(acclimatisation=Decimal("71.9")) == []
        assert of_set_up(acclimatisation=Decimal(72))[0].startswith(
            "An item that was received on 2025-06-13 cannot have acclimatised for 72 h by 2025-06-15."
        )
        assert len(of_set_up(received_on=DAY)) == 1
        assert (
            of_set_up(received_on=DAY, on_site=True)
            == of_set_up(received_on=DAY, calibrated=item(is_standard=True))
            == []
        )
        assert of_set_up(received_on=ago(-1)) == [
            "The measurement date must lie between the date of receipt and today."
        ]

    def test_someone_who_was_not_authorised_is_named(self):
        assert of_set_up(unauthorised=(Named(4, "Sample Technician"),)) == [
            "Sample Technician was not authorised for this procedure on 2025-06-15."
        ]

    @pytest.mark.parametrize(
        ("recorded", "own", "message"),
        [
            ("24 22 24", None, None),
            ("24.1", None, "24.1 °C, outside (23 ± 1) °C."),
            ("23 21.9 23.5", None, "23 (21.9 to 23.5) °C, outside (23 ± 1) °C."),
            ("20 10 30", (10, 30), None),
            ("23 9 23", (10, 30), "23 (9 to 23) °C, outside 10 to 30 °C."),
            ("23", (10, 22), "23 °C, outside 10 to 22 °C."),
        ],
    )
    def test_conditions_lie_within_the_laboratorys_limits_or_else_the_procedures(
        self, recorded, own, message
    ):
        limits = {"temperature": tuple(map(Decimal, own))} if own else {}
        assert of_set_up(conditions={"temperature": recorded}, ambient_limits=limits) == (
            [f"Temperature was {message}"] if message else []
        )

    def test_the_temperature_comes_in_celsius_from_whichever_condition_it_is(self):
        def temperatures(*declared, **recorded):
            made = set_up(replace(PROCEDURES["ohmmeter"], conditions=declared), conditions=recorded)
            return (
                conditions.reference_temperature(made),
                conditions.recorded_temperature(made),
                conditions.temperatures(made),
            )

        bath = Condition("bath", "Bath", "°F", Decimal(68), Decimal("1.8"))
        humidity = Condition("humidity", "Humidity", "%RH")
        assert temperatures(humidity, bath, bath="77 59 86") == (20, 25, Temperatures(15, 30, 1))
        assert temperatures(bath, bath=None) == (20, None, Temperatures(None, None, 1))
        assert temperatures(Condition("room", "Room", "°C"), room="21") == (21, 21, Temperatures(21, 21, 0))
        assert temperatures(humidity) == (None, None, None)


class TestStandards:
    def test_a_points_own_standard_comes_before_its_functions_and_that_before_the_calibrations(self):
        of_function, of_point = replace(CALIBRATOR, id=3), replace(CALIBRATOR, id=4)
        standards = {"calibrator": CALIBRATOR, ("calibrator", "DC current"): of_function}
        points = volts(), volts(level="5 A"), volts(level="5 A", standards={"calibrator": 4})
        outcome = evaluated("direct-comparison", METER, standards, *points, others=[of_point])
        assert [point.standards["calibrator"] for point in outcome.points] == [2, 3, 4]

    def test_each_standards_standing_is_told_once(self):
        withdrawn = replace(CALIBRATOR, events=(Event("withdrawn", DAY),))
        assert [problem.cause for problem in compared(volts(), volts(), calibrator=withdrawn).problems] == [
            Cause.WITHDRAWN
        ]

    def test_the_item_is_no_standard_of_its_own_calibration(self):
        own = replace(CALIBRATOR, characteristics=figures("V", resolution=0))
        assert messages(compared(volts(), meter=own, calibrator=own)) == [
            "Standard is the item, so it cannot be a standard too."
        ]

    @pytest.mark.parametrize(
        ("model", "told"), [("A", []), ("B", ["Standard is of another type than the item."])]
    )
    def test_substitution_wants_a_reference_of_the_items_type(self, model, told):
        standards = {"reference": standard(model=model), "bridge": standard(id=3, model="C")}
        assert (
            messages(evaluated("substitution", item(model="A"), standards, point("substitution", at("1 Ω"))))
            == told
        )

    def test_a_transfer_standard_needs_no_certificate(self):
        outcome = evaluated(
            "inductance-chain",
            item(),
            {"transfer": standard(certificates=())},
            point("inductance-chain", at("1 H")),
        )
        assert (outcome.problems, outcome.traceable) == ((), False)

    def test_results_are_traceable_only_through_traceable_certificates(self):
        assert compared(volts(), check("pass")).traceable is True
        assert compared().traceable is False
        unfounded = replace(
            CALIBRATOR, id=3, certificates=(certificate(meets_specification=True, traceable=False),)
        )
        outcome = compared(volts(), volts(standards={"calibrator": 3}), others=[unfounded])
        assert (outcome.traceable, [problem.cause for problem in outcome.problems]) == (
            False,
            [Cause.NOT_TRACEABLE],
        )

    def test_a_further_term_that_no_point_takes_is_told(self):
        terms = (
            FurtherTerm("EMF", "DC voltage", Accuracy()),
            FurtherTerm("Leads", "Resistance", Accuracy(), Variant("2-wire")),
        )
        assert messages(compared(volts(), further_terms=terms)) == [
            "The further term “Leads” is not used: it is for Resistance, 2-wire, and no point measures that."
        ]
        assert messages(compared(further_terms=terms)) == [NO_POINTS]


class TestVerdicts:
    @pytest.mark.parametrize(
        ("errors", "verdict"),
        [
            ((0, 0.5), "pass"),
            ((0, 0.95), "conditional-pass"),
            ((0.95, 1.05), "conditional-fail"),
            ((1.2, 1.05), "fail"),
        ],
    )
    def test_the_worst_point_decides(self, errors, verdict):
        outcome = compared(*(volts(error, "9 V") for error in errors), decision_rule="non-binary")
        assert (outcome.verdict, outcome.verdict_as_found) == (verdict, "")

    @pytest.mark.parametrize(
        ("answer", "rule", "verdict"),
        [("pass", "simple", "pass"), ("fail", "simple", "fail"), ("pass", "", ""), ("fail", "", "fail")],
    )
    def test_a_functional_check_counts(self, answer, rule, verdict):
        outcome = compared(volts(), check(answer), decision_rule=rule)
        assert (outcome.verdict, outcome.points[1].quantity, outcome.points[1].problems) == (
            verdict,
            "Functional check",
            (),
        )

    def test_a_check_needs_its_answer(self):
        unread = replace(check("x"), entries=(replace(check("x").entries[0], error="No."),))
        assert [messages(point) for point in compared(check(""), unread).points] == [
            ["Enter “Outcome”."],
            ["Outcome: No."],
        ]

    def test_points_without_a_tolerance_are_told_and_all_of_them_stop(self):
        amperes = volts(level="5 A", label="5 A")
        outcome = compared(volts(), amperes, decision_rule="simple")
        assert messages(outcome) == ["The verdict leaves out the points that have no tolerance: 5 A."]
        assert messages(outcome.points[1]) == ["This point has no tolerance, so the verdict leaves it out."]
        assert [
            problem.cause for problem in compared(amperes, check("pass"), decision_rule="simple").problems
        ] == [Cause.NO_LIMITS]
        assert compared(amperes).problems == compared(amperes).points[0].problems == ()
        assert compared(replace(amperes, entries=()), decision_rule="simple").problems == ()

    def test_a_verification_needs_limits_at_each_point(self):
        reference = standard(
            certified("1 Ω"),
            characteristics=figures(alpha=0, beta=0, drift_limit=0, power_limit=0, class_limit=0.1),
        )
        measured = point("ohmmeter", at("1 Ω"), typed={"indication": "1"})
        details = {"options": {"mode": "verification"}, "decision_rule": "simple"}
        outcome = evaluate(
            *calibration(
                "ohmmeter", item(figures("Ω", resolution=1)), {"reference": reference}, measured, **details
            )
        )
        assert (outcome.problems, [problem.cause for problem in outcome.points[0].problems]) == (
            (),
            [Cause.VERIFICATION_NEEDS_LIMITS],
        )


class TestAdjustment:
    def verdicts(self, *points):
        outcome = compared(*points, decision_rule="simple", adjusted=True)
        return outcome.verdict_as_found, outcome.verdict, messages(outcome)

    def test_as_found_and_as_left_pair_by_value(self):
        assert self.verdicts(volts(2, "10 V"), volts(0, "10000 mV", stage="as-left")) == ("fail", "pass", [])

    def test_a_measurement_between_adjustments_counts_for_neither(self):
        stages = (
            volts(0, "10 V", stage="as-found"),
            volts(2, "10 V", stage="interim"),
            volts(0, "10 V", stage="as-left"),
        )
        assert self.verdicts(*stages) == ("pass", "pass", [])

    def test_an_unaffected_point_counts_for_both(self):
        assert self.verdicts(volts(), volts(stage="as-left"), volts(2, "10 V", stage="unaffected")) == (
            "fail",
            "fail",
            [],
        )

    @pytest.mark.parametrize("stage", ["", "as-found", "interim"])
    def test_any_other_point_must_be_measured_again(self, stage):
        [message] = self.verdicts(volts(stage="as-left"), volts(level="1 V", stage=stage, label="1 V"))[2]
        assert message.endswith("declare it unaffected. Still open: 1 V.")

    @pytest.mark.parametrize(
        ("stages", "told"),
        [
            (["", "as-left"], True),
            (["interim"], True),
            (["unaffected"], True),
            (["as-left"], False),
            (["as-found"], False),
        ],
    )
    def test_an_adjustment_that_the_points_speak_of_must_be_recorded(self, stages, told):
        assert [
            problem.cause for problem in compared(*(volts(stage=stage) for stage in stages)).problems
        ] == [Cause.ADJUSTMENT_NOT_RECORDED] * told

    def test_a_place_is_more_than_its_level(self):
        here = volts(instruction="A")
        assert adjustment.place_of(here) == adjustment.place_of(volts(instruction="B"))
        for other in (replace(here, measurement="direct-source"), replace(here, test_level=q("1 A"))):
            assert adjustment.place_of(here) != adjustment.place_of(other)
        assert adjustment.place_of(check("", instruction="A")) != adjustment.place_of(
            check("", instruction="B")
        )

    def test_the_plan_behind_the_points_has_each_once(self):
        points = [
            volts(),
            volts(stage="interim"),
            volts(stage="as-left"),
            volts(level="1 V", stage="as-left"),
        ]
        assert adjustment.first_measured(points) == [points[0], points[3]]


def test_a_problems_key_holds_its_facts_and_no_names():
    def overdue(name, day):
        return Cause.OVERDUE.of(instrument=Named(2, name), day=day, last_day=ago(9))

    assert overdue("A", DAY).key == overdue("B", DAY).key != overdue("A", ago(1)).key
    assert listed(["a", "b", "a", "c"], most=2) == "a; b; and 1 more"
