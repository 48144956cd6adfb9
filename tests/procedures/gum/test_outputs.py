"""Several results of one model, and complex inputs."""

import cmath
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from procedures.gum import RequestError, limits
from procedures.requests import evaluate_request

TRIALS = {"trials": 200_000}


def normal(value, u, unit=""):
    return {"value": value, "u": u, "unit": unit}


def cartesian(z, u=0.01, **description):
    return {"re": {"value": z.real, "u": u}, "im": {"value": z.imag, "u": u}, **description}


def answer(model, outputs=None, options=None, **inputs):
    outputs = dict.fromkeys(outputs, "") if isinstance(outputs, str) else outputs
    request = {"model": model, "inputs": inputs, "outputs": outputs, **(options or {})}
    return json.loads(json.dumps(evaluate_request(request).to_json(), allow_nan=False))


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


class TestOutputs:
    def test_correlations_follow_from_shared_and_correlated_inputs(self):
        options = {"correlations": [["a", "b", 0.5]], "monte_carlo": TRIALS}
        result = answer("s = a + b; d = a - b", "sd", options, a=normal(1, 2), b=normal(1, 1))
        assert [result["outputs"][name]["u"] for name in "sd"] == approx([math.sqrt(7), math.sqrt(3)])
        assert result["output_correlations"]["s"] == approx({"s": 1, "d": 3 / math.sqrt(21)})
        assert result["monte_carlo"]["output_correlations"]["d"]["s"] == approx(3 / math.sqrt(21), abs=0.005)

    def test_a_later_equation_takes_an_earlier_one_whatever_its_unit(self):
        inputs = {"V": normal(2, 0.02, "V"), "I": normal(4, 0, "mA"), "idle": 1}
        result = answer("R = V/I; P = I^2*R", {"P": "mW", "R": "kΩ"}, **inputs)
        assert [(name, own["value"], own["u"]) for name, own in result["outputs"].items()] == [
            ("P", 8, approx(0.08)),
            ("R", 0.5, approx(0.005)),
        ]
        assert result["output_correlations"]["R"]["P"] == approx(1)
        assert (codes(result), codes(result["outputs"]["R"])) == (["unused-input"], [])

    def test_celsius_keeps_its_meaning_through_equations(self):
        inputs = {"t": normal(23, 0.1, "°C"), "t0": normal(20, 0, "°C")}
        result = answer("mean = (t + t0)/2; rise = mean - t0; T = mean", {"rise": "K", "T": "K"}, **inputs)
        assert [own["value"] for own in result["outputs"].values()] == [1.5, 294.65]

    def test_each_budget_lists_its_own_inputs_and_warns_under_its_name(self):
        result = answer("x = a; y = b; c = 2", "xyc", a={"readings": [1, 2, 3]}, b=normal(0, 1))
        assert [[row["name"] for row in own["rows"]] for own in result["outputs"].values()] == [
            ["a"],
            ["b"],
            [],
        ]
        assert [warning["message"][:7] for warning in result["warnings"]] == ["x: With"]
        assert result["output_correlations"]["x"] == {"x": 1, "y": 0, "c": None}

    def test_without_outputs_the_last_equation_is_the_result(self):
        result = answer("d = a - 1; idle = a; y = 2*d;", a=normal(3, 0.1))
        assert (result["value"], result["u"], codes(result)) == (4, 0.2, ["unused-equation"])

    def test_results_that_do_not_fit_in_memory_together_come_from_the_same_trials(self, monkeypatch):
        def simulated():
            options = {"monte_carlo": {"trials": 50_000}}
            return answer("x = a*b; y = a/b; z = a", "xyz", options, a=normal(1, 0.1), b=normal(2, 0.1))

        together = simulated()
        monkeypatch.setattr(limits, "MAX_TRIALS", 100_000)
        assert simulated() == together

    def test_the_adaptive_run_goes_on_until_every_result_is_stable(self):
        def trials(outputs):
            result = answer("x = a; y = 9*a", outputs, {"monte_carlo": {}}, a=normal(0, 0.1))
            return result["outputs"]["x"]["monte_carlo"]["trials"]

        assert trials("xy") > trials("x")

    @pytest.mark.parametrize(
        ("model", "outputs", "options", "field", "cause"),
        [
            ("x = a; y = a", "z", {}, "outputs.z", "No equation"),
            ("x = y; y = a", "xy", {}, "model", "used before its equation"),
            ("x = a; x = 2*a", "x", {}, "model", "Two equations"),
            ("x = a; 2*a", "x", {}, "model", "Equation 2 needs a name"),
            ("x = a\ny = a", "xy", {}, "model", "semicolon"),
            ("a = 1; x = 2", "x", {}, "inputs.a", "both an input and"),
            ("pi = a; x = a", "x", {}, "model", "its own meaning"),
            ("x = a", {"x": "A"}, {}, "outputs.x", "cannot be expressed in A"),
            ("x = a", {"x": "volz"}, {}, "outputs.x", "Unknown unit"),
            ("x = a", {"x": 1}, {}, "outputs.x", "Must be text"),
            ("x = a", {}, {}, "outputs", "from 1 to"),
            ("x = a", {"x": "V"}, {"unit": "V"}, "unit", "has its unit there"),
            ("x = a; y = a", "xy", {"minimum_U": 1}, "minimum_U", "for one result"),
        ],
    )
    def test_what_cannot_be_evaluated_is_refused_by_name(self, model, outputs, options, field, cause):
        with pytest.raises(RequestError, match=cause) as refusal:
            answer(model, outputs, options, a=normal(1, 0.1, "V"))
        assert refusal.value.field == field

    def test_a_long_chain_of_equations_costs_no_more_than_its_length(self):
        model = "; ".join(["x0 = a", *(f"x{n + 1} = (x{n} + x{n})/2" for n in range(90))])
        assert answer(model, a=normal(3, 0.1))["u"] == approx(0.1)


class TestComplex:
    @pytest.mark.parametrize(
        ("expression", "function"),
        [
            ("z*w - 2", lambda z, w: z * w - 2),
            ("(1 - z)/(w + 1)", lambda z, w: (1 - z) / (w + 1)),
            ("2/z + 3*conj(w) - z/4", lambda z, w: 2 / z + 3 * w.conjugate() - z / 4),
            ("-z^3 + w^-2", lambda z, w: -(z**3) + w**-2),
            ("z^w + 2^z + z^0.5", lambda z, w: z**w + 2**z + z**0.5),
            ("sqrt(z)*exp(w)", lambda z, w: cmath.sqrt(z) * cmath.exp(w)),
            ("log(z) - log10(w)", lambda z, w: cmath.log(z) - cmath.log10(w)),
            ("sin(z) + 2*cos(w) + tan(z)", lambda z, w: cmath.sin(z) + 2 * cmath.cos(w) + cmath.tan(z)),
            ("polar(abs(z), arg(w))", lambda z, w: cmath.rect(abs(z), cmath.phase(w))),
            ("complex(im(z), re(w))", lambda z, w: complex(z.imag, w.real)),
        ],
    )
    def test_values_slopes_and_trials_agree_with_pythons_own_arithmetic(self, expression, function):
        z, w, u, step = -0.6 + 0.8j, 0.3 - 0.4j, 0.001, 1e-7
        options = {"monte_carlo": {"trials": 20_000}}
        model = f"G = {expression}; x = re(G); y = im(G)"
        outputs = answer(model, "xy", options, z=cartesian(z, u), w=cartesian(w, u))["outputs"]
        moved = [function(z + d, w) for d in (step, step * 1j)] + [
            function(z, w + d) for d in (step, step * 1j)
        ]
        slopes = (np.array(moved) - function(z, w)) / step
        for name, part in (("x", np.real), ("y", np.imag)):
            assert outputs[name]["value"] == approx(part(function(z, w)))
            assert [row["sensitivity"] for row in outputs[name]["rows"]] == approx(part(slopes), abs=1e-4)
            assert outputs[name]["monte_carlo"]["u"] == approx(outputs[name]["u"], rel=0.03)

    def test_units_go_through_complex_arithmetic(self):
        V = {"magnitude": normal(2, 0.02), "phase": normal(60, 1, "deg"), "unit": "V"}
        outputs = {"R": "kΩ", "phi": "deg"}
        result = answer("Z = V/I; R = re(Z); phi = arg(Z)", outputs, V=V, I=cartesian(1 + 0j, 0, unit="mA"))
        assert [result["outputs"][name]["value"] for name in outputs] == approx([1, 60])
        assert result["outputs"]["phi"]["u"] == approx(1)

    def test_the_parts_can_be_correlated(self):
        options = {"correlations": [["z.re", "z.im", -1]]}
        assert answer("re(z) + im(z)", None, options, z=cartesian(1 + 1j))["u"] == 0

    def test_the_names_of_the_complex_functions_are_still_names_of_inputs(self):
        result = answer("re*im + arg(conj) + re(arg)", re=2, im=3, conj=-1, arg=normal(1, 0.1))
        assert (result["value"], result["u"]) == approx((7 + math.pi, 0.1))

    def test_trials_about_half_a_turn_stay_together(self):
        result = answer("arg(conj(z))", None, {"monte_carlo": TRIALS}, z=cartesian(-1 + 0j))
        assert (result["value"], result["monte_carlo"]["u"]) == approx((math.pi, 0.01), rel=0.01)
        assert not result["warnings"]

    @pytest.mark.parametrize(
        ("form", "u", "mean_square"), [("ring", 0.2 / math.sqrt(2), 0.04), ("disk", 0.1, 0.02)]
    )
    def test_an_unknown_phase_is_drawn_on_its_circle(self, form, u, mean_square):
        result = answer("x = re(g); P = abs(g)^2", "xP", {"monte_carlo": TRIALS}, g={form: 0.2})["outputs"]
        assert (result["x"]["u"], result["x"]["monte_carlo"]["u"]) == approx((u, u), rel=0.005)
        assert [row["distribution"] for row in result["x"]["rows"]] == [form, form]
        assert result["P"]["monte_carlo"]["mean"] == approx(mean_square, rel=0.005)
        assert result["P"]["monte_carlo"]["high"] < 0.040001

    def test_first_order_says_that_it_misses_a_product_of_unknown_phases(self):
        result = answer("abs(1 - g*l)^2", g={"ring": 0.1}, l={"disk": 0.05})
        assert (result["value"], result["u"], codes(result)) == (1, 0, ["nonlinear"])

    @pytest.mark.parametrize(
        ("model", "z", "options", "field", "cause"),
        [
            ("y = 2*z", cartesian(1j), {}, "model", "“y” is complex"),
            ("re(asin(z))", cartesian(1j), {}, "model", "takes real arguments"),
            ("arg(z)", {"ring": 1}, {}, "model", "Domain error"),
            ("re(1/z)", {"disk": 1}, {}, "model", "Division by zero"),
            ("re(z)", {"re": 1}, {}, "inputs.z.im", "required"),
            ("re(z)", {"re": 1, "phase": 1}, {}, "inputs.z.phase", "does not go with"),
            ("re(z)", {"ring": -1}, {}, "inputs.z.ring", "negative"),
            ("re(z)", {"magnitude": -1, "phase": 0}, {}, "inputs.z.magnitude", "negative"),
            ("re(z)", {"magnitude": normal(3, 1, "dB"), "phase": 0}, {}, "inputs.z.magnitude.unit", "in dB"),
            ("re(z)", {"magnitude": 1, "phase": normal(1, 0, "V")}, {}, "model", "must be a pure number"),
            ("re(z)", {"re": normal(1, 0, "V"), "im": 1}, {}, "model", "Dimensions differ"),
            (
                "re(z)",
                {"ring": 1},
                {"correlations": [["z.re", "z.im", 0.1]]},
                "correlations.0",
                "phase is unknown",
            ),
            (
                "re(z)",
                cartesian(1j),
                {"correlations": [["z", "z.im", 0.1]]},
                "correlations.0",
                "z.re or z.im",
            ),
        ],
    )
    def test_what_cannot_be_evaluated_is_refused_by_name(self, model, z, options, field, cause):
        with pytest.raises(RequestError, match=cause) as refusal:
            answer(model, None, options, z=z)
        assert refusal.value.field == field


expressions = st.recursive(
    st.sampled_from(["a", "z", "z", "0", "2", "0.5", "1e300"]),
    lambda inner: (
        st.builds("({}{}{})".format, inner, st.sampled_from([*"+-*/^"]), inner)
        | st.builds("{}({},{})".format, st.sampled_from(["polar", "complex", "atan2"]), inner, inner)
        | st.builds(
            "{}({})".format,
            st.sampled_from(["-", "sqrt", "exp", "log", "tan", "abs", "re", "im", "arg", "conj"]),
            inner,
        )
    ),
    max_leaves=4,
)
numbers = st.sampled_from([0, 1, -1, 0.3, 700, 1e-300, 1e200])
units = st.sampled_from(["", "", "", "mV", "K"])
reals = st.fixed_dictionaries({"value": numbers, "u": numbers.map(abs)})
complexes = st.one_of(
    st.fixed_dictionaries({"re": reals, "im": reals, "unit": units}),
    st.fixed_dictionaries({"magnitude": reals, "phase": reals}),
    st.fixed_dictionaries({"ring": numbers}),
)


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(expressions, reals, complexes, units, st.sampled_from([{}, {"monte_carlo": {"trials": 200}}]))
def test_any_complex_model_gives_strict_json_or_a_refusal(expression, a, z, unit, options):
    try:
        result = answer(f"G = {expression}; x = re(G); y = abs(G)", {"x": unit, "y": unit}, options, a=a, z=z)
    except RequestError as error:
        assert error.field
    else:
        assert result["outputs"]["y"]["value"] >= 0


def test_a_complex_base_takes_an_uncertain_whole_exponent():
    z = 0.3 + 0.4j
    inputs = {"z": cartesian(z, 0.001), "p": normal(2, 0.01)}
    x, y = answer("x = re(z^p); y = arg(-z)", "xy", {"monte_carlo": TRIALS}, **inputs)["outputs"].values()
    assert (x["value"], y["value"]) == approx(((z**2).real, cmath.phase(-z)))
    for result in (x, y):
        assert result["monte_carlo"]["u"] == approx(result["u"], rel=0.02)
        assert result["monte_carlo"]["mean"] == approx(result["value"], abs=1e-4)


@pytest.mark.parametrize(
    ("model", "unit", "value"),
    [
        ("y = arg(z)", "deg", 45),
        ("y = atan2(im(z), re(z))", "mrad", 250 * math.pi),
        ("y = arg(z)*180/pi", "deg", 45),
        ("y = arg(z)", "%", math.pi / 4),
        ("y = arg(z)", "my own", math.pi / 4),
    ],
)
def test_an_angle_is_converted_though_no_input_has_a_unit(model, unit, value):
    assert answer(model, {"y": unit}, z=cartesian(1 + 1j))["outputs"]["y"]["value"] == approx(value)


@pytest.mark.parametrize(
    ("model", "warns"),
    [("y = a*(1 - abs(g)^2)", True), ("y = a*abs(1 - g/20)^2", False), ("y = a + re(g)", False)],
)
def test_first_order_warns_where_it_loses_the_magnitude_of_a_ring(model, warns):
    result = answer(model, "y", a=normal(1, 0.001), g={"ring": 0.1})
    assert ("nonlinear" in codes(result)) is warns
