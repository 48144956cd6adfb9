from datetime import timedelta

import pytest
from django.utils.timezone import localdate

from labcal.equipment.models import Instrument
from labcal.equipment.services import (
    add_certificate,
    add_characteristic,
    create_instrument,
    withdraw_certificate,
)
from labcal.quality import selectors, services
from labcal.quality.changes import compare_with_next, predecessors_of
from labcal.quality.control_charts import control_charts
from labcal.quality.recomputation import analyse
from labcal.quality.traceability import chain_of
from tests.support.work import text_of


def found_at(standard, nominal, value):
    relied_on = standard.standard_certificates.last()
    return relied_on, {
        row.pk: value if row.nominal == nominal else row.value for row in relied_on.values.all()
    }


def test_a_shift_flows_through_our_own_standard_to_the_customer(bench, manager, register, issue, customer):
    register["WORKING"] = working = create_instrument(actor=manager, description="Working", serial="WORKING")
    for name in ("alpha", "drift_limit"):
        add_characteristic(actor=manager, instrument=working, name=name, value="0.0001")
    issue(bench.capacitor(working))
    theirs = issue(bench.capacitor(reference="WORKING"))
    relied_on, values = found_at(register["C-REF-100N"], "100", "100.093")
    opened = services.open_nonconformity(
        actor=manager, relied_on=relied_on, new_values=values, description="Dropped"
    )
    assert [entry["new"][:8] for entry in opened.analysis] == ["(100.133", "(100.173"]
    assert [(entry.customer, entry.numbers) for entry in selectors.customers_to_tell(opened)] == [
        (customer, theirs.number)
    ]
    assert chain_of(theirs)[0].behind[0].certificate == relied_on


def test_only_the_changed_point_flips_its_verdict(bench, register, issue):
    issue(bench.multimeter())
    findings = analyse(*found_at(register["CAL-1"], "10", "0.000250"))
    assert [(finding["affected"], finding["flipped"]) for finding in findings] == [(True, True)] + [
        (False, False)
    ] * 2
    assert findings[0]["point"] == "DC voltage, 10 V"


def test_a_fitted_drift_is_not_counted_twice(bench, register, issue):
    issue(bench.ohmmeter("calibration"))
    [finding] = analyse(*found_at(register["R-REF-10"], "10", "10.00100"))
    assert finding["new"].startswith("(0.00100 ")


def test_the_start_of_the_transfer_chain_moves_the_inductance(bench, register, issue):
    issue(bench.inductor())
    [finding] = analyse(*found_at(register["AH11A-100P"], "100", "100.0020"))
    assert finding["moved"] == pytest.approx(20 / 9.545, rel=1e-3)


def test_a_verification_is_left_to_judgement_if_the_resistor_had_left_its_class(bench, register, issue):
    issue(bench.ohmmeter())
    [finding] = analyse(*found_at(register["R-REF-1M"], "1", "1.001"))
    assert (finding["new"], finding["affected"]) == ("", True)


def test_a_verification_stands_if_the_resistor_was_found_within_its_class(bench, register, issue):
    issue(bench.ohmmeter())
    [finding] = analyse(*found_at(register["R-REF-1M"], "1", "1.00005"))
    assert (finding["new"], finding["affected"]) == (finding["old"], False)


def test_a_check_outside_the_limits_or_with_a_large_en_is_flagged(register, technician):
    standard = register["C-REF-100N"]
    for value in ("1.00", "1.01", "1.00", "1.01", "1.00", "1.10"):
        services.record_check(actor=technician, standard=standard, point="Monthly", value=value)
    comparison = services.record_check(
        actor=technician,
        standard=standard,
        point="Ring",
        value="11",
        U="0.3",
        reference="10",
        reference_U="0.4",
    )
    assert comparison.en == pytest.approx(2)
    assert [[out for _, out in chart.rows] for chart in control_charts(standard)] == [
        [False] * 5 + [True],
        [True],
    ]


def test_a_check_is_not_called_in_control_before_there_are_limits(lab, technician):
    standard = Instrument.objects.get(pk=lab.standard())
    for value in ("10.0", "10.1", "99"):
        services.record_check(actor=technician, standard=standard, point="Monthly", value=value)
    [chart] = control_charts(standard)
    assert [is_out for _, is_out in chart.rows] == [None, None, None]


def come_back(manager, standard, **value):
    row = {"nominal": "10", "unit": "V", "states": "correction", "U": "0.000008", "k": "2", **value}
    return add_certificate(
        actor=manager,
        standard=standard,
        number="Next",
        issuer="Sample",
        calibrated_on=localdate(),
        values=[row],
    )


def test_the_manager_is_led_from_the_new_certificate_to_the_customers_letter(
    bench, register, issue, manager, signed_in, customer
):
    issued, standard, client = issue(bench.multimeter()), register["CAL-1"], signed_in(manager)
    relied_on = standard.standard_certificates.get()
    come_back(manager, standard, nominal="10000", unit="mV", value="0.001", as_found="0.250", U="0.008")
    assert standard.events.get().kind == "adjusted"
    changed = f"/equipment/certificates/{relied_on.pk}/changed/"
    assert changed in client.get(standard.get_absolute_url()).text.partition("came back changed by more")[2]
    form = client.get(changed).context["form"]
    page = client.post(
        changed, {**{field.name: field.value() or "" for field in form}, "description": "High", "record": ""}
    ).url
    assert "Certified as 0.000002 V, found as 0.000250 V" in client.get(page).text
    letter = text_of(client.get(f"{page}customers/{customer.pk}/letter/").content)
    assert issued.number in letter
    assert "Verdict flips" in letter
    client.post(f"{page}customers/{customer.pk}/told/", {"on": "2030-01-02", "note": "By telephone"})
    assert f"{issued.number},2030-01-02" in client.get(f"{page}?customers&export=csv").text


def test_a_change_that_the_drift_foresaw_raises_no_alarm(register, manager):
    standard = register["R-REF-10"]
    row = {"nominal": "10", "unit": "Ω", "states": "value", "U": "0.00002"}
    foreseen = come_back(manager, standard, **row, value="10.00053")
    assert not compare_with_next(predecessors_of(foreseen)[0]).moved
    withdraw_certificate(actor=manager, certificate=foreseen, reason="Test")
    assert compare_with_next(predecessors_of(come_back(manager, standard, **row, value="10.00045"))[0]).moved


def test_results_before_the_last_good_check_can_be_left_out(bench, register, issue):
    issue(bench.multimeter())
    relied_on, values = found_at(register["CAL-1"], "10", "0.000250")
    assert [len(analyse(relied_on, values, localdate() + timedelta(days))) for days in (0, 1)] == [3, 0]


def test_a_transfer_chain_is_drawn_step_by_step(bench, issue):
    serials, links = [], chain_of(issue(bench.inductor()))
    while links:
        [link] = links
        serials.append(link.standard.serial)
        links = link.behind
    assert serials == ["T-100mH", "T-25nF", "T-10nF", "T-1nF", "AH11A-100P"]
    assert link.certificate.issuer == "Sample National Institute"
