"""Further results and correction curves, from the bench to the register and the customer."""

import copy
import math
from decimal import Decimal

import pytest
from django.urls import reverse
from pytest import approx

from labcal.accounts.services import create_customer
from labcal.calibrations.recomputed import further_faults
from labcal.certificates import snapshots, verification
from labcal.certificates.corrections import CorrectionForm
from labcal.certificates.models import Certificate
from labcal.certificates.own_coefficients import withdraw_coefficients
from labcal.certificates.templatetags.further import correlation_of
from labcal.certificates.wording import Wording
from labcal.equipment.models import Characteristic
from tests.support.browser import serious_violations
from tests.support.cast import make_user
from tests.support.further_work import in_a_bath, with_a_loss
from tests.support.laboratory import Person, Refusal, correction, days_ago, row, true_value


def record_of(certificate):
    return snapshots.load(Certificate.objects.get(pk=certificate["id"]))["calibration"]


def characteristics(standard):
    rows = Characteristic.objects.filter(instrument=standard)
    return sorted((stated.name, stated.up_to, Decimal(stated.value)) for stated in rows)


def test_our_own_resistors_coefficients_reach_the_ohmmeters_budget(lab):
    resistor = lab.characterise(lab.standard(), alpha="0.00009", drift_limit="0", power_limit="0")
    certificate = in_a_bath(lab, resistor).issue()
    [point] = record_of(certificate)["points"]
    alpha, beta = (further["result"] for further in point["further_results"])
    held = {name: float(value) for name, _, value in characteristics(resistor)}
    assert len(held) == len(characteristics(resistor))
    assert (held["alpha"], held["beta"], held["coefficients_at"]) == approx((4e-6, -0.5e-6, 23), rel=0.03)
    assert point["joint"]["covariance"][1][2] == approx(
        held["r_alpha_beta"] * alpha["u"] * beta["u"], rel=0.01
    )

    ohmmeter = lab.open(lab.meter("Ω", "0.000001"), "ohmmeter", {"reference": resistor})
    result = ohmmeter.result(ohmmeter.indicate("100 Ω", "100"))
    at_20 = float(point["result"]["value_text"]) * (1 - 3 * held["alpha"] + 9 * held["beta"])
    of_alpha, of_beta = -3 * float(alpha["U_text"]) / 2, 9 * float(beta["U_text"]) / 2
    u = math.sqrt(of_alpha**2 + of_beta**2 + 2 * held["r_alpha_beta"] * of_alpha * of_beta)
    assert row(result, "R_s")["value"] == approx(at_20, abs=1e-9)
    assert row(result, "R_s_coefficients")["u"] == approx(100e-6 * u, rel=1e-3)
    assert list(verification.faults()) == []
    for result in (alpha, beta):
        assert result["monte_carlo"]["mean"] == approx(result["value"], abs=result["u"] / 10)

    tampered = copy.deepcopy(record_of(certificate))
    tampered["points"][0]["further_results"][0]["request"]["fits"]["q"]["y"][0] += 5
    assert ["Temperature coefficient α recomputes" in fault for fault in further_faults(tampered)] == [True]


def test_older_work_and_other_values_keep_their_coefficients(lab):
    box = lab.characterise(lab.standard(), alpha="0.00009")
    lab.certify(box, [true_value("1000", "1000.01")])
    in_a_bath(lab, box, alpha=6e-6, age=3).issue()
    in_a_bath(lab, box, alpha=2e-6, age=9).issue()
    alphas = [(up_to, float(value)) for name, up_to, value in characteristics(box) if name == "alpha"]
    assert alphas == [("", 9e-5), ("100", approx(6e-6, rel=0.03))]


def alphas_of(standard):
    return [(up_to, float(value)) for name, up_to, value in characteristics(standard) if name == "alpha"]


def test_later_work_at_another_value_does_not_keep_coefficients_out(lab):
    box = lab.standard()
    lab.certify(box, [true_value("1000", "1000.01")])
    later = in_a_bath(lab, box, alpha=6e-6, age=3)
    later.edit(
        later.unchecked()["points"][0]["id"], nominal="101 Ω", standards__reference=reference_of_101(lab)
    )
    later.issue()
    in_a_bath(lab, box, alpha=2e-6, age=9).issue()
    assert alphas_of(box) == [("100", approx(2e-6, rel=0.03)), ("101", approx(6e-6, rel=0.03))]


def reference_of_101(lab):
    reference = lab.characterise(lab.standard(), alpha="0", drift_limit="0")
    lab.certify(reference, [true_value("101", "101.000")])
    return reference


def test_an_amendment_that_moves_the_work_back_gives_way_to_the_latest_coefficients(lab):
    resistor = lab.standard()
    in_a_bath(lab, resistor, alpha=2e-6, age=9).issue()
    amendment = lab.amend(in_a_bath(lab, resistor, alpha=6e-6, age=3).issue())
    amendment.set_up(received_on=days_ago(22), measured_on=days_ago(20))
    amendment.issue()
    assert alphas_of(resistor) == [("", approx(2e-6, rel=0.03))]
    assert len(characteristics(resistor)) == 6


def test_coefficients_that_were_typed_since_outlast_a_withdrawal(lab, manager):
    resistor = lab.standard()
    certificate = Certificate.objects.get(pk=in_a_bath(lab, resistor).issue()["id"])
    Characteristic.objects.filter(instrument=resistor, name="alpha").update(value="0.000005")
    held = characteristics(resistor)
    withdraw_coefficients(manager, certificate)
    assert characteristics(resistor) == held


@pytest.mark.parametrize(
    ("unit", "loss", "loss_unit"), [("nF", "loss_tangent", ""), ("mH", "series_resistance", "Ω")]
)
def test_the_loss_of_our_own_standard_serves_in_the_next_substitution(lab, unit, loss, loss_unit):
    working = lab.standard()
    with_a_loss(lab, working, unit, loss).issue()
    [point] = with_a_loss(lab, lab.item(), unit, loss, reference=working, age=0).record()["points"]
    result = point["further_results"][0]["result"]
    assert (result["value_text"], result["U_text"], result["unit"]) == ("0.0400", "0.0040", loss_unit)


def test_a_correlation_in_the_register_lies_between_minus_one_and_one(lab):
    standard = lab.characterise(lab.standard(), r_alpha_beta="-1")
    with pytest.raises(Refusal, match="between −1 and 1"):
        lab.characterise(standard, r_alpha_beta="1.1")


@pytest.fixture
def with_curves(lab):
    """A certificate with curves for 1 V and 10 V. The meter reads 100 µV/V too high."""
    levels = {"1": ("0.2", "0.6", "1"), "10": ("2", "6", "10")}
    values = [correction(level) for own in levels.values() for level in own]
    calibration = lab.compare(lab.meter("V", "0.000001"), lab.calibrator(*values), options__curve="linear")
    for span, own in levels.items():
        for level in own:
            calibration.indicate(f"{level} V", f"{Decimal(level) * Decimal('1.0001')}", range=f"{span} V")
    return calibration.issue()


def test_the_api_corrects_a_reading_for_the_certificates_customer_alone(lab, with_curves, customer, manager):
    route = f"certificates/{with_curves['id']}/correct/"
    owner = Person(make_user("owner", customer=customer))
    answer = owner.post(route, curve=2, reading="4000.4 mV")
    assert (answer["value"], answer["correction"], answer["U"]) == ("4.000000", "-0.000400", "0.000021")
    assert [owner.post(route, curve=2, reading=text)["extrapolated"] for text in ("4", "1")] == [False, True]
    for body, field, cause in (
        ({"reading": "4"}, "curve", "2 for DC voltage, 10 V range"),
        ({"curve": 3, "reading": "4"}, "curve", "Choose the curve"),
        ({"curve": 1, "reading": "4"}, "reading", "from 0 to 1.0001 V"),
        ({"curve": 2, "reading": "-4"}, "reading", "from 0 to 10.001 V"),
        ({"curve": 2, "reading": "4 A"}, "reading", "different kind"),
    ):
        with pytest.raises(Refusal, match=cause) as refusal:
            owner.post(route, **body)
        assert refusal.value.field == field

    other = Person(make_user("other", customer=create_customer(actor=manager, name="Other Sample Customer")))
    assert other.request("POST", route, {"curve": 2, "reading": "4"}).status_code == 404

    tampered = copy.deepcopy(record_of(with_curves))
    assert list(further_faults(tampered)) == []
    tampered["curves"][0]["table"][0]["U"] = "0.000001"
    assert len(list(further_faults(tampered))) == 1

    lab.manager.post(f"certificates/{with_curves['id']}/withdraw/", reason="A wrong standard")
    with pytest.raises(Refusal, match="withdrawn"):
        owner.post(route, curve=2, reading="4")


def test_the_customer_types_a_reading_in_the_browser(lab, with_curves, customer, browse):
    page = browse(make_user("owner", customer=customer))
    page.goto(reverse("certificates:detail", args=[with_curves["id"]]))
    page.click("text=Correct a reading")
    page.select_option("[name=curve]", "2")
    page.fill("[name=reading]", "4,0004")
    page.click("button.primary")
    assert page.inner_text(".statement") == "(4.000000 ± 0.000021) V, k = 2"
    assert not serious_violations(page)

    lab.manager.post(f"certificates/{with_curves['id']}/withdraw/", reason="A wrong standard")
    page.reload()
    assert page.is_visible("text=its corrections must not be used")
    assert not page.is_visible(".statement")


def test_the_certificate_says_over_which_readings_a_curve_holds(lab, with_curves):
    printed = lab.text(with_curves)
    assert "Correction curve: DC voltage Range: 1 V c = " in printed
    assert [span in printed for span in ("(0.2 ≤ x ≤ 1)", "(2 ≤ x ≤ 10)")] == [True, True]


def test_the_customer_is_told_which_curves_take_a_reading_less_its_zero(manager):
    curves = [{"label": "Resistance", "unit": "Ω", "less_zero": less_zero} for less_zero in (False, True)]
    choices = CorrectionForm(user=manager, curves=curves).fields["curve"].choices
    assert choices == [(1, "Resistance (in Ω)"), (2, "Resistance (in Ω, less the zero)")]


def test_a_correlation_is_printed_on_a_line_in_each_language():
    wording = Wording("de", ",", {"Correlation": "Korrelation", "Loss tangent": "Verlustfaktor"})
    printed = correlation_of({"wording": wording}, "C", "Loss tangent")
    assert printed == 'Correlation: C; Loss tangent<br><i lang="de">Korrelation: C; Verlustfaktor</i>'
    assert correlation_of({"wording": Wording("", ".", {})}, "<C>", "D") == "Correlation: &lt;C&gt;; D"


def test_a_withdrawal_takes_back_its_coefficients(lab):
    def withdraw(certificate):
        lab.manager.post(f"certificates/{certificate['id']}/withdraw/", reason="A wrong thermometer")

    resistor = lab.characterise(lab.standard(), drift_limit="0")
    first, second, third = (in_a_bath(lab, resistor, alpha=n * 1e-6, age=9 - n).issue() for n in (2, 4, 6))
    withdraw(second)
    assert alphas_of(resistor) == [("", approx(6e-6, rel=0.03))]
    withdraw(third)
    assert alphas_of(resistor) == [("", approx(2e-6, rel=0.03))]
    withdraw(first)
    assert characteristics(resistor) == [("drift_limit", "", 0)]


def test_coefficients_measured_at_one_value_do_not_correct_a_lower_one(lab):
    box = lab.characterise(lab.standard(), alpha="0.00001", beta="0", drift_limit="0", power_limit="0")
    lab.characterise(box, "Ω", up_to="100", alpha="0.00005", r_alpha_beta="0.1")
    lab.certify(box, [true_value(ohms, ohms, temperature="23") for ohms in ("10", "100")])
    ohmmeter = lab.open(lab.meter("Ω", "0.000001"), "ohmmeter", {"reference": box})
    points = [ohmmeter.indicate(f"{ohms} Ω", ohms) for ohms in ("10", "100")]
    at_20 = [row(ohmmeter.result(point), "R_s")["value"] for point in points]
    assert at_20 == approx([10 / (1 + 3e-5), 100 / (1 + 15e-5)], rel=1e-9)
