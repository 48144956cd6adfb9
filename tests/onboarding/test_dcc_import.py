"""What the register holds after another laboratory's DCC, and what it asks first."""

from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labcal.equipment.models import CertifiedValue, Event, StandardCertificate
from labcal.equipment.register import values_of
from tests.support.api import as_file
from tests.support.browser import serious_violations
from tests.support.dcc_files import (
    AMPERE,
    CELSIUS,
    HERTZ,
    KELVIN,
    VOLT,
    certificate,
    column,
    condition,
    item,
    measurement,
    one_table,
    result,
    statement,
    words,
)

NOMINAL = column("Nominal value", "100", ref="nominalValue")
APPLIED = column("Reference value", "100.001", ref="referenceValue")
VALUE = column("Value", "100.003", U="0.001", ref="measuredValue")
DEVIATION = column("Deviation from nominal", "0.003", U="0.001")
PPM = r"\micro\ohm\ohm\tothe{-1}"


@pytest.fixture
def add(api, manager, bare_standard):
    call = api(manager)
    return lambda xml, **answers: call(
        f"POST standards/{bare_standard.pk}/dcc/", {"file": as_file("a.xml", xml), **answers}
    )


def stored(added, *names):
    assert "error" not in added, added
    return [tuple(value[name] for name in names) for value in added["values"]]


def true_values():
    """As a budget gets them: the point, the true value there, and U."""
    values = values_of(StandardCertificate.objects.get())
    return [(value.at.level.value, value.true_value(None).value, value.spread) for value in values]


def numbers(*rows):
    return [tuple(map(Decimal, row.split())) for row in rows]


def uncertain(name, value, ref="", unit=r"\ohm", U="0.001"):
    return column(name, value, unit, U=U, ref=ref)


@pytest.mark.parametrize(
    ("columns", "answers", "states", "expected"),
    [
        ([NOMINAL, VALUE], {}, "value", "100 100.003 0.001"),
        ([VALUE], {"nominal": "0.1 kΩ"}, "value", "100 100.003 0.001"),
        ([NOMINAL, uncertain("E", "0.003", "measurementError")], {}, "error", "100 99.997 0.001"),
        ([NOMINAL, uncertain("C", "0.003", "correction")], {}, "correction", "100 100.003 0.001"),
        ([NOMINAL, uncertain("Correction", "0.003")], {}, "correction", "100 100.003 0.001"),
        ([NOMINAL, uncertain("Error of indication", "0.003")], {}, "error", "100 99.997 0.001"),
        ([NOMINAL, DEVIATION], {"states": "correction"}, "correction", "100 100.003 0.001"),
        ([NOMINAL, DEVIATION], {"states": "error"}, "error", "100 99.997 0.001"),
        # Relative deviations are parts of the nominal value.
        ([NOMINAL, uncertain("Correction", "30", unit=PPM, U="2")], {}, "correction", "100 100.003 0.0002"),
        (
            [uncertain("Relative deviation", "0.003", unit=r"\percent", U="0.0002")],
            {"nominal": "100 Ω", "states": "correction"},
            "correction",
            "100 100.003 0.0002",
        ),
        (
            [column("Nominal", "-10", VOLT), uncertain("E", "5", "measurementError", r"\ppm", "2")],
            {},
            "error",
            "-10 -9.99995 0.00002",
        ),
        # A value and a difference both.
        ([NOMINAL, VALUE, DEVIATION], {}, "value", "100 100.003 0.001"),
        ([NOMINAL, uncertain("E", "0.003", "measurementError"), VALUE], {}, "value", "100 100.003 0.001"),
        ([NOMINAL, VALUE, uncertain("Deviation", "30", unit=PPM, U="10")], {}, "value", "100 100.003 0.001"),
        ([NOMINAL, VALUE, DEVIATION], {"states": "correction"}, "correction", "100 100.003 0.001"),
        ([APPLIED, VALUE, uncertain("E", "0.002", "measurementError")], {}, "error", "100.001 99.999 0.001"),
        # A meter's indication, and the value that was applied to it.
        ([NOMINAL, APPLIED, uncertain("Reading", "100.004")], {}, "error", "100 99.997 0.001"),
        (
            [uncertain("Applied", "100.001"), column("Reading", "100.004")],
            {},
            "value",
            "100.004 100.001 0.001",
        ),
        (
            [APPLIED, VALUE],
            {"quantities": {"Results: Value": {"states": "indication"}}},
            "error",
            "100.001 99.999 0.001",
        ),
        (
            [
                NOMINAL,
                uncertain("Applied", "100.001"),
                uncertain("E", "-0.001", "measurementError", U="0.002"),
            ],
            {},
            "error",
            "100 100.001 0.002",
        ),
        (
            [
                column("Applied", "20", CELSIUS),
                uncertain("E", "50", "measurementError", r"\milli\kelvin", "10"),
            ],
            {},
            "error",
            "20 19.95 0.01",
        ),
    ],
)
def test_the_true_value_that_follows(add, columns, answers, states, expected):
    assert stored(add(one_table(*columns), **answers), "states") == [(states,)]
    assert true_values() == numbers(expected)


@pytest.mark.parametrize(
    ("columns", "readings"),
    [
        ([NOMINAL, DEVIATION], ["true value is 99.997 Ω", "true value is 100.003 Ω"]),
        ([NOMINAL, uncertain("R", "0.003")], ["true value is 99.997 Ω", "true value is 100.003 Ω"]),
        ([APPLIED, VALUE], ["true value is 100.003 Ω", "true value is 99.999 Ω"]),
    ],
)
def test_what_the_file_leaves_open_is_asked_with_the_true_values_that_would_follow(add, columns, readings):
    refusal = add(one_table(*columns))["error"]
    assert refusal["field"] == "states"
    assert [reading for reading in readings if reading in refusal["message"]] == readings
    assert not StandardCertificate.objects.exists()


def test_a_sign_from_the_wording_is_pointed_out_and_one_from_a_ref_type_is_not(add):
    [warning] = add(one_table(NOMINAL, uncertain("Correction", "0.003")))["warnings"]
    assert warning.startswith("By the wording alone")
    assert warning.endswith("at 100 Ω the true value is 100.003 Ω.")
    StandardCertificate.objects.update(withdrawn=True)
    assert add(one_table(NOMINAL, uncertain("Correction", "0.003", "correction")))["warnings"] == []


def test_of_a_value_and_a_difference_the_one_that_is_left_out_is_named(add):
    taken, left_out = add(one_table(NOMINAL, VALUE, DEVIATION))["warnings"]
    assert taken.startswith("“Results: Value” is taken as the true value")
    assert left_out.startswith("“Results: Deviation from nominal” is left out.")


def test_an_answer_for_what_is_open_leaves_the_other_quantities_alone(add):
    volts = result(column("Nominal", "10", VOLT), uncertain("Value", "10.0001", unit=VOLT), name="DC voltage")
    added = add(certificate(measurement(volts, result(NOMINAL, DEVIATION))), states="correction")
    assert stored(added, "function", "unit", "states") == [
        ("DC voltage", "V", "value"),
        ("", "Ω", "correction"),
    ]


TWO_QUANTITIES = one_table(
    column("f", "400 1000", r"\second\tothe{-1}"),
    uncertain("Resistance", "100.00031 100.00036"),
    uncertain("Time constant", "4 5", unit=r"\nano\second", U="3"),
    uncertain("Dissipation factor", "0.00001 0.00003", unit=r"\one", U="0.00001"),
)


def test_a_second_quantity_without_a_nominal_value_is_left_out_until_it_has_one(add):
    added = add(TWO_QUANTITIES, nominal="100 Ω")
    assert stored(added, "function", "nominal", "frequency", "value") == [
        ("Resistance", "100", "400", "100.00031"),
        ("Resistance", "100", "1000", "100.00036"),
        ("Dissipation factor", "", "400", "0.00001"),
        ("Dissipation factor", "", "1000", "0.00003"),
    ]
    assert (
        "“Results: Time constant” is left out. The file states no nominal value in ns."
        in added["warnings"][0]
    )
    answers = {
        "Results: Time constant": {"nominal": "0 s"},
        "Results: Dissipation factor": {"states": "ignore"},
    }
    added = add(TWO_QUANTITIES, nominal="100 Ω", quantities=answers)
    assert stored(added, "unit") == [("Ω",), ("Ω",), ("ns",), ("ns",)]


@pytest.mark.parametrize(
    ("xml", "answers", "field", "message"),
    [
        (TWO_QUANTITIES, {}, "nominal", "“Results: Resistance”: The file states no nominal value in Ω."),
        (
            TWO_QUANTITIES,
            {"quantities": {"R": {}}},
            "quantities",
            "There is no quantity “R”, only Results: Res",
        ),
        (
            TWO_QUANTITIES,
            {"quantities": {"R": {"states": "both"}}},
            "quantities",
            "“R”: Select a valid choice.",
        ),
        (one_table(DEVIATION), {"nominal": "1 V", "states": "error"}, "nominal", "no nominal value in Ω"),
        (one_table(NOMINAL, VALUE, name="AC resistance"), {}, "frequency", "It is for AC"),
        (one_table(uncertain("Value", "1", unit=r"\furlong")), {}, "", "is not known"),
        (
            one_table(NOMINAL, VALUE),
            {"quantities": {"Results: Value": {"states": "ignore"}}},
            "",
            "are left out",
        ),
    ],
)
def test_what_is_missing_is_named(add, xml, answers, field, message):
    refusal = add(xml, **answers)["error"]
    assert (refusal["field"], message in refusal["message"]) == (field, True), refusal


def test_a_capacitors_loss_gets_the_name_that_a_substitution_looks_for(add):
    farads = r"\nano\farad"
    beside = (column("Nominal", "100", farads), column("f", "1000", HERTZ))
    loss, alpha = uncertain("tan δ", "30", unit=r"\ppm", U="5"), uncertain("α", "5", unit=r"\ppm\per\kelvin")
    added = add(one_table(*beside, uncertain("C", "100.01", unit=farads), loss, alpha))
    assert stored(added, "function", "unit", "value")[1:] == [("Loss tangent 100 nF", "", "0.000030")]
    assert added["warnings"][0].endswith("is entered among the standard's characteristics.")


@pytest.mark.parametrize(
    ("columns", "expected", "warnings"),
    [
        ([VALUE], ("100", "Ω", "100.003"), 0),
        ([uncertain("C", "30", "correction", PPM)], ("100", "Ω", "0.0030"), 0),
        ([column("f", "1000", HERTZ), uncertain("C", "30", "correction", PPM)], ("", "µΩ/Ω", "30"), 1),
    ],
)
def test_the_items_nominal_value_serves_where_it_must_be_the_results(add, columns, expected, warnings):
    nominal = column("Nominal value", "100").replace("quantity>", "itemQuantity>")
    added = add(one_table(*columns, items=[item("C-1", f"<itemQuantities>{nominal}</itemQuantities>")]))
    assert (stored(added, "nominal", "unit", "value"), len(added["warnings"])) == ([expected], warnings)


def test_a_missing_frequency_can_be_given(add):
    answers = {"AC resistance: Value": {"frequency": "1 kHz"}}
    assert stored(add(one_table(NOMINAL, VALUE, name="AC resistance"), quantities=answers), "frequency") == [
        ("1000",)
    ]


@pytest.mark.parametrize(
    ("results", "variants"),
    [
        (
            [result(NOMINAL, VALUE, name="2-wire"), result(NOMINAL, VALUE, name="4-wire")],
            ["2-wire", "4-wire"],
        ),
        ([result(NOMINAL, VALUE, name="Front"), result(NOMINAL, VALUE, name="Rear")], ["Front", "Rear"]),
        ([result(NOMINAL, column("I", "10", AMPERE, ref="referenceValue"), VALUE)], ["10 A"]),
        ([result(NOMINAL, column("I", amperes, AMPERE), VALUE) for amperes in ("1", "5")], ["1 A", "5 A"]),
        ([result(NOMINAL, column("I", "10", AMPERE), VALUE)], [""]),
        ([result(NOMINAL, column("f", hertz, HERTZ), VALUE, name=hertz) for hertz in ("40", "50")], ["", ""]),
    ],
)
def test_what_tells_results_at_one_point_apart_is_their_variant(add, results, variants):
    assert stored(add(certificate(measurement(*results))), "variant") == [(variant,) for variant in variants]


def test_a_resistance_at_temperatures_keeps_them(add):
    temperatures = column("Reference value", "293.15 303.15", KELVIN, ref="referenceValue")
    base_units = r"\kilogram\metre\tothe{2}\ampere\tothe{-2}\second\tothe{-3}"
    added = add(one_table(temperatures, uncertain("R", "107.79 111.67", unit=base_units)), nominal="100 Ω")
    assert stored(added, "unit", "temperature", "variant") == [
        ("Ω", "20.00", "20 °C"),
        ("Ω", "30.00", "30 °C"),
    ]


def test_an_ac_dc_difference_stays_relative(add):
    point = (column("Range", "2.2", VOLT), column("Voltage", "1", VOLT), column("f", "20", r"\kilo\hertz"))
    difference = uncertain("δ", "-28", unit=r"\micro\volt\volt\tothe{-1}", U="4")
    added = add(one_table(*point, difference, name="AC-DC difference"))
    assert stored(added, "function", "frequency", "value", "unit") == [
        ("At 1 V, 2.2 V range", "20000", "-28", "µV/V")
    ]


@pytest.mark.parametrize(
    ("stated", "k", "probability", "dof"),
    [("12", "2.23", "0.9545", 12), ("", "2.23", "0.9545", 12), ("inf", "2.23", "0.9545", 10**6)],
)
def test_degrees_of_freedom_reach_the_budget(add, stated, k, probability, dof):
    value = column("Value", "100.003", U="0.001", k=k, probability=probability)
    add(one_table(NOMINAL, words("dof", stated) if stated else "", value))
    assert [value.dof for value in values_of(StandardCertificate.objects.get())] == [dof]


def errors(name, *values):
    nominals = column("Nominal", "10 100", ref="nominalValue")
    return result(nominals, uncertain("E", " ".join(values), "measurementError"), name=name)


def test_only_the_results_after_an_adjustment_are_current(add):
    add(certificate(measurement(errors("As found", "0.5", "0.2"), errors("As left", "0.1", "0.2"))))
    held = StandardCertificate.objects.get()
    assert [str(value.value) for value in values_of(held)] == ["0.1", "0.2"]
    assert [str(value.value) for value in values_of(held, as_found=True)] == ["0.5", "0.2"]
    assert Event.objects.get().kind == "adjusted"


@pytest.mark.parametrize(
    ("measured", "events"),
    [
        (measurement(errors("As found", "0.1", "0.2"), errors("As left", "0.1", "0.2")), 0),
        (measurement(errors("As left", "0.1", "0.2")), 0),
        (measurement(errors("Results", "0.1", "0.2"), under=[condition("A", status="afterAdjustment")]), 1),
    ],
)
def test_an_adjustment_is_recorded_only_where_the_file_shows_one(add, measured, events):
    assert stored(add(certificate(measured)), "before_adjustment") == [(False,), (False,)]
    assert Event.objects.count() == events


def test_of_a_set_only_the_standards_own_results_are_taken(add):
    other = result(column("Nominal", "10"), uncertain("Value", "10.001"))
    xml = certificate(
        measurement(other, of_item="a"),
        measurement(result(NOMINAL, VALUE), of_item="b"),
        items=[item("C-0", id="a"), item("c 1", id="b")],
    )
    added = add(xml)
    assert stored(added, "value") == [("100.003",)]
    assert "It is for the item with the serial number C-0." in added["warnings"][-1]
    assert not [warning for warning in added["warnings"] if "but this standard is" in warning]


REPLACES = "<reportAmendedSubstituted><replacedUniqueIdentifier>1</replacedUniqueIdentifier></reportAmendedSubstituted>"


@pytest.mark.parametrize(
    ("xml", "warning"),
    [
        (
            one_table(NOMINAL, VALUE, items=[item("R-9")]),
            "is for serial number R-9, but this standard is C-1.",
        ),
        (one_table(NOMINAL, VALUE, core=REPLACES), "It replaces certificate 1. Withdraw that one."),
        (one_table(NOMINAL, VALUE).replace(b"S-7", b"1"), "already has a certificate 1."),
        (
            one_table(NOMINAL, column("I", "1", AMPERE), VALUE),
            "at 1 A (I), which the register does not keep.",
        ),
        (one_table(NOMINAL, uncertain("Value", "100.001 100.002")), "There are 2 values at 100 Ω"),
        (one_table(uncertain("E", "0.1", "measurementError")), "is taken to hold at every level."),
        (one_table(NOMINAL, uncertain("Value", "1000.03")), "more than 10 % from the nominal value."),
        (
            one_table(NOMINAL, VALUE, under=[condition("A", status="beforeRepair")]),
            "none of them is current.",
        ),
    ],
)
def test_the_api_warns(add, lab, bare_standard, xml, warning):
    lab.certify(bare_standard.pk, number="1")
    [only_warning] = add(xml)["warnings"]
    assert warning in only_warning


def test_the_files_due_date_holds_unless_another_is_given(add):
    xml = one_table(NOMINAL, VALUE, statements=[statement("basic_recalibration", "<date>2025-01-10</date>")])
    added = add(xml)
    assert (added["valid_until"], added["warnings"]) == (
        "2025-01-10",
        ["The file's due date, 2025-01-10, has passed."],
    )
    assert add(xml, valid_until="2026-01-10")["valid_until"] == "2026-01-10"


@pytest.mark.parametrize(
    ("stated", "traceable"),
    [
        (statement("", "<traceable>true</traceable>"), True),
        (statement("", "<traceable>false</traceable>"), False),
        (statement("labcal_simulated", ""), False),
    ],
)
def test_a_certificate_without_traceability_passes_none_on(add, stated, traceable):
    added = add(one_table(NOMINAL, VALUE, statements=[stated]))
    assert (StandardCertificate.objects.get().traceable, not added["warnings"]) == (traceable, traceable)


def test_a_standard_that_failed_does_not_meet_its_specification(add):
    xml = one_table(
        NOMINAL, VALUE, statements=[statement("basic_conformity", "<conformity>fail</conformity>")]
    )
    assert add(xml, meets_specification=True)["error"]["field"] == "meets_specification"
    assert add(xml)["warnings"] == ["The certificate says that the item failed."]


def test_the_page_saves_nothing_while_a_question_is_open_or_for_a_preview(signed_in, manager, bare_standard):
    client, file = signed_in(manager), SimpleUploadedFile("a.xml", one_table(DEVIATION))
    address = client.post(f"/equipment/{bare_standard.pk}/dcc/", {"file": file}).url
    assert "states_0" in client.post(address, {"nominal_0": "100 Ω"}).context["form"].errors
    answers = {"nominal_0": "100 Ω", "states_0": "correction"}
    assert "100.003 Ω" in client.post(address, {**answers, "preview": ""}).text
    assert "valid_until" in client.post(address, {**answers, "valid_until": "soon"}).context["form"].errors
    assert not CertifiedValue.objects.exists()
    client.post(address, answers)
    client.post(address, answers)  # a second click
    assert true_values() == numbers("100 100.003 0.001")


@pytest.mark.parametrize(("name", "kind"), [("Correction", "correction"), ("Error of indication", "error")])
def test_the_page_asks_where_only_the_wording_tells(signed_in, manager, bare_standard, name, kind):
    client = signed_in(manager)
    file = SimpleUploadedFile("a.xml", one_table(NOMINAL, uncertain(name, "0.003")))
    address = client.post(f"/equipment/{bare_standard.pk}/dcc/", {"file": file}).url
    preview = client.get(address).text
    assert f"that suggests the {kind}." in preview
    assert "true value is 99.997 Ω" in preview
    assert "true value is 100.003 Ω" in preview
    assert "states_0" in client.post(address).context["form"].errors
    assert "By the file" not in client.post(address, {"states_0": kind, "preview": ""}).text
    assert not CertifiedValue.objects.exists()
    client.post(address, {"states_0": kind})
    assert CertifiedValue.objects.get().states == kind


def test_the_page_offers_each_meaning_with_its_true_value(browse, manager, bare_standard):
    page = browse(manager)
    page.goto(f"/equipment/{bare_standard.pk}/dcc/")
    file = {"name": "a.xml", "mimeType": "text/xml", "buffer": one_table(NOMINAL, DEVIATION)}
    page.get_by_label("File").set_input_files(file)
    page.get_by_role("button", name="Preview").click()
    choice = page.get_by_label("It states")
    choice.wait_for()
    assert serious_violations(page) == []
    [right] = [label for label in choice.locator("option").all_inner_texts() if "is 100.003 Ω" in label]
    choice.select_option(label=right)
    page.get_by_role("button", name="Add to the register").click()
    page.wait_for_url(f"**{bare_standard.get_absolute_url()}")
    assert true_values() == numbers("100 100.003 0.001")
