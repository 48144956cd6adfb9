"""The capability check on the register, and the standards that a calibration starts with."""

import pytest

from tests.support.laboratory import Calibration, Refusal, correction, days_ago

METER = """
    Function,Direction,Range,Resolution,Accuracy
    DC voltage,measure,10 V,1 µV,400 µV
    DC current,measure,1 A,1 µA,1 mA
"""
POINTS = """
    Function,Range,Nominal,Instruction
    DC voltage,10 V,1 V,
    DC voltage,10 V,2 V,
    DC voltage,10 V,10 V,
    DC current,1 A,1 A,
    Check,,,It beeps
"""


def route(lab, names):
    [listed] = lab.manager.get("types/", q=names["model"])["results"]
    return f"types/{listed['id']}/capability/"


def opened(lab, names, procedure="direct-comparison"):
    answer = lab.technician.post(
        "calibrations/", instrument=lab.item(**names), procedure=procedure, from_type=True
    )
    return Calibration(lab, answer["id"])


def standards_in(calibration):
    return [point["standards"].get("calibrator") for point in calibration.unchecked()["points"]]


def test_a_real_meter_has_the_figures_that_its_calibration_then_gets(lab, signed_in, manager):
    calibrator = lab.at_specification(lab.starter("5520A"))
    lab.at_specification(lab.starter("3458A"))
    lab.calibrator(correction("10"))
    lab.scope_line("DC voltage", "V", "0.5", "20", constant="0.00005")
    names = lab.starter("34401A")
    checked = lab.technician.get(route(lab, names))
    points = checked["points"]
    assert {point["standard"] for point in points} == {calibrator}
    assert [point["accredited"] for point in points] == [False, True, True, True, *[False] * 13]
    assert (points[1]["U"], points[2]["tur"]) == (0.00005, pytest.approx(3.7, abs=0.05))
    assert points[2]["better"]["U"] == 0.00005

    calibration = opened(lab, names)
    calibration.set_up(conditions__temperature="23", conditions__humidity="45", condition_on_receipt="Good")
    calibration.read_nominals()
    real = calibration.record()["points"]
    assert [
        (point["result"]["U"], point["result"]["conformity"]["tur"], point["in_scope"]) for point in real
    ] == [(point["U"], point["tur"], point["accredited"]) for point in points]
    page = signed_in(manager).get(f"/{route(lab, names)}").text
    assert all(words in page for words in (checked["summary"], "±400 µV", "110 µV", "U = 50 µV"))


def test_the_date_the_rule_and_the_population_are_those_asked_for(lab):
    lab.calibrator(correction("10", U="0.0001"))
    address = route(lab, lab.instrument_type(METER, POINTS))

    def at_ten_volts(**query):
        return lab.technician.get(address, **query)["points"][2]

    assert at_ten_volts(decision_rule="guard-band")["pfa"] < at_ten_volts()["pfa"] / 10
    assert at_ten_volts(in_tolerance="80 %")["pfa"] > at_ten_volts()["pfa"] * 2
    assert at_ten_volts(on=days_ago(-265))["standard"]
    late = at_ten_volts(on=days_ago(-266))
    assert (late["standard"], late["tur"], "was overdue" in late["missing"][1]) == (None, None, True)
    assert at_ten_volts(procedure="ohmmeter")["missing"] == ["The procedure cannot measure this point."]
    for query in ({"in_tolerance": "95"}, {"on": "soon"}, {"procedure": "none"}, {"colour": "red"}):
        with pytest.raises(Refusal) as refused:
            at_ten_volts(**query)
        assert [refused.value.field] == list(query)


def test_what_is_missing_is_said_at_each_point(lab):
    lab.calibrator(correction("10"))
    checked = lab.technician.get(route(lab, lab.instrument_type(METER, POINTS)))
    one_volt, _, ten_volts, current, check = (" ".join(point["missing"]) for point in checked["points"])
    assert "does not cover DC voltage, 1 V" in one_volt
    assert (ten_volts, current, check) == ("", "No standard can serve as “Calibrator (for a meter)”.", "")
    assert checked["summary"] == "1 of 4 points possible, 0 accredited. Least TUR 17.3."


def test_a_type_needs_approved_test_points(lab, signed_in, manager):
    address = route(lab, lab.instrument_type(METER))
    with pytest.raises(Refusal, match="has no test points"):
        lab.technician.get(address)
    assert "has no test points" in signed_in(manager).get(f"/{address}").text
    lab.starter("179")
    with pytest.raises(Refusal, match="no approved version"):
        lab.technician.get(route(lab, {"model": "34401A"}))


def test_the_procedure_is_the_one_that_the_standards_allow(lab):
    resistor = lab.resistor("100.001")
    names = lab.instrument_type(
        "Function,Direction,Range,Resolution,Accuracy\nResistance,measure,100 Ω,1 mΩ,10 mΩ",
        "Function,Range,Nominal\nResistance,100 Ω,100 Ω",
    )
    checked = lab.technician.get(route(lab, names))
    assert (checked["procedure"], checked["points"][0]["standard"]) == ("ohmmeter", resistor)


class TestFirstStandards:
    @pytest.fixture
    def chosen(self, lab):
        self.low, self.high = (
            lab.calibrator(correction("1"), correction("2")),
            lab.calibrator(correction("10")),
        )
        self.current = lab.calibrator(correction("1", unit="A"), unit="A")
        self.other = lab.standard()
        self.names = lab.instrument_type(METER, POINTS)
        return opened(lab, self.names)

    def test_they_are_those_of_the_check(self, lab, chosen, signed_in, technician):
        checked = [point["standard"] for point in lab.technician.get(route(lab, self.names))["points"]]
        assert standards_in(chosen) == checked == [self.low, self.low, self.high, self.current, None]
        assert (
            "Some points have their own. DC voltage, 10 V: Calibrator"
            in signed_in(technician).get(f"/{chosen.route}").text
        )

    def test_they_stay_while_the_rest_is_set_up(self, chosen):
        before = standards_in(chosen)
        chosen.set_up(conditions__temperature="23")
        assert standards_in(chosen) == before

    @pytest.mark.parametrize("name", ["low", "other"])
    def test_they_give_way_to_a_standard_that_is_named_for_the_whole(self, chosen, name):
        chosen.set_up(standards__calibrator=getattr(self, name))
        assert standards_in(chosen) == [*[getattr(self, name)] * 4, None]

    def test_the_page_counts_only_a_change_as_a_choice(self, chosen, signed_in, technician):
        client, before = signed_in(technician), standards_in(chosen)
        form = client.get(f"/{chosen.route}").context["form"]
        shown = {field.name: field.value() for field in form if field.value()}
        assert client.post(f"/{chosen.route}", shown).status_code == 302
        assert standards_in(chosen) == before
        form = client.get(f"/{chosen.route}").context["form"]
        client.post(
            f"/{chosen.route}",
            shown | {"version": form["version"].value(), "standards.calibrator": self.other},
        )
        assert standards_in(chosen) == [*[self.other] * 4, None]

    def test_one_for_a_function_replaces_only_those_of_its_points(self, chosen):
        chosen.set_up(**{"standards.calibrator.DC voltage": self.other})
        assert standards_in(chosen) == [*[self.other] * 3, self.current, None]

    def test_one_that_a_person_confirmed_stays(self, chosen):
        chosen.set_up(**{"standards.calibrator.DC current": self.current})
        chosen.set_up(standards__calibrator=self.other)
        assert standards_in(chosen) == [*[self.other] * 3, self.current, None]

    def test_they_stay_once_there_are_readings(self, chosen):
        chosen.read(chosen.unchecked()["points"][2]["id"], indication="10")
        chosen.set_up(standards__calibrator=self.other)
        assert standards_in(chosen) == [self.other, self.other, self.high, self.current, None]


def test_where_no_standard_serves_it_starts_with_that_of_the_last_calibration(lab):
    names, uncertified = lab.instrument_type(METER, POINTS), lab.standard()
    opened(lab, names).set_up(standards__calibrator=uncertified)
    assert standards_in(opened(lab, names))[0] == uncertified


def test_of_two_equal_standards_it_starts_with_the_one_last_used(lab):
    names = lab.instrument_type(METER, POINTS)
    first, second = (lab.calibrator(correction("10")) for _ in range(2))
    calibration = opened(lab, names)
    assert standards_in(calibration)[2] == first
    calibration.set_up(standards__calibrator=second)
    assert standards_in(opened(lab, names))[2] == second
