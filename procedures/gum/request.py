"""What to evaluate. Each class checks itself, so a request built in Python is as safe as one from JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from . import checks, limits
from .complex_inputs import UNKNOWN_PHASE, ComplexInput
from .errors import RequestError, within
from .fit_data import FitData
from .fitting import Curve, fit
from .inputs import Input

DEFAULT_SEED = 1
RULES = ("simple", "guard-band", "non-binary", "rss", "method-6")
INTERVALS = ("symmetric", "shortest")
ROUNDINGS = ("up", "nearest")
_LEAST_INDEPENDENCE = 1e-10  # of fitted coefficients: the least eigenvalue of their correlations


@dataclass(frozen=True)
class Coverage:
    """A coverage factor `k`, or a probability `p` from which it follows. With neither, k is 2."""

    k: float | None = None
    p: float | None = None
    distribution: str = "normal"

    def __post_init__(self) -> None:
        checks.choice(self.distribution, "distribution", ("normal", "rectangular"))
        if self.p is not None and self.k is not None:
            raise RequestError("", "Give either k or p, not both.")
        if self.p is not None:
            object.__setattr__(self, "p", checks.probability(self.p, "p"))
        elif self.distribution == "rectangular":
            raise RequestError(
                "p", "A rectangular distribution needs the probability p, which gives k = p√3."
            )
        else:
            object.__setattr__(self, "k", checks.positive(2 if self.k is None else self.k, "k"))


@dataclass(frozen=True)
class MonteCarlo:
    """Without `trials` the adaptive procedure runs. `digits` is how many digits of u are meaningful."""

    trials: int | None = None
    seed: int = DEFAULT_SEED
    p: float = 0.95
    interval: str = "symmetric"
    digits: int = 2
    histogram: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", checks.whole(self.seed, "seed", 0, 2**64 - 1))
        object.__setattr__(self, "p", checks.probability(self.p, "p"))
        object.__setattr__(self, "digits", checks.whole(self.digits, "digits", 1, 3))
        checks.choice(self.interval, "interval", INTERVALS)
        if not isinstance(self.histogram, bool):
            raise RequestError("histogram", "Must be true or false.")
        if self.p > 0.9999:
            raise RequestError("p", "Monte Carlo can find intervals up to p = 0.9999.")
        if self.trials is not None:
            trials = checks.whole(self.trials, "trials", limits.MIN_TRIALS, limits.MAX_TRIALS)
            object.__setattr__(self, "trials", trials)
            if trials * (1 - self.p) < 1:
                raise RequestError("trials", f"Too few trials for an interval with p = {self.p:g}.")


@dataclass(frozen=True)
class Conformity:
    """Tolerance limits in the result's unit, and the decision rule."""

    rule: str
    lower: float | None = None
    upper: float | None = None
    in_tolerance_probability: float | None = None
    figures: str = "unrounded"  # "printed" decides on the value and U of the statement

    def __post_init__(self) -> None:
        checks.choice(self.rule, "rule", RULES)
        checks.choice(self.figures, "figures", ("unrounded", "printed"))
        for name, check in (
            ("lower", checks.number),
            ("upper", checks.number),
            ("in_tolerance_probability", checks.probability),
        ):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, check(value, name))
        if self.lower is not None and self.upper is not None:
            if self.lower >= self.upper:
                raise RequestError("lower", "The lower limit must be below the upper limit.")
        elif self.lower is None and self.upper is None:
            raise RequestError("", "Give a lower limit, an upper limit or both.")
        elif self.rule in ("rss", "method-6"):
            raise RequestError("rule", f"The rule {self.rule} needs both a lower and an upper limit.")
        elif self.in_tolerance_probability is not None:
            raise RequestError(
                "in_tolerance_probability",
                "Global risk needs both limits: the process is centred between them.",
            )


@dataclass(frozen=True)
class Request:
    model: str
    inputs: Mapping[str, Input]
    unit: str = ""
    correlations: Sequence[tuple[str, str, float]] = ()
    simultaneous: Sequence[Sequence[str]] = ()
    coverage: Coverage = Coverage()
    rounding: str = "up"
    monte_carlo: MonteCarlo | None = None
    conformity: Conformity | None = None
    minimum_U: float | None = None
    complex_inputs: Mapping[str, ComplexInput] = field(default_factory=dict)
    fits: Mapping[str, FitData] = field(default_factory=dict)  # the fit `b` gives the inputs b0, b1, ...

    def __post_init__(self) -> None:
        checks.text(self.model, "model", limits.MODEL_LENGTH)
        checks.text(self.unit, "unit", 60)
        checks.choice(self.rounding, "rounding", ROUNDINGS)
        if not (self.inputs or self.complex_inputs or self.fits):
            raise RequestError("inputs", "At least one input is needed.")
        if len(self.fits) > limits.FITS:
            raise RequestError("fits", f"Too many fits: the limit is {limits.FITS}.")
        taken = [*self.inputs, *self.complex_inputs]
        taken += [part for name, entry in self.complex_inputs.items() for part in entry.parts(name)]
        taken += [coefficient for name in self.fits for coefficient in self.coefficients_of(name)]
        if len(set(taken)) < len(taken):
            twice = next(name for name in taken if taken.count(name) > 1)
            raise RequestError(f"inputs.{twice}", f"Two inputs or coefficients are called “{twice}”.")
        if len(self.inputs) + 2 * len(self.complex_inputs) > limits.INPUTS:
            raise RequestError("inputs", f"Too many inputs: the limit is {limits.INPUTS}.")
        if self.minimum_U is not None:
            object.__setattr__(self, "minimum_U", checks.non_negative(self.minimum_U, "minimum_U"))

    def coefficients_of(self, name: str) -> list[str]:
        return [f"{name}{power}" for power in range(self.fits[name].degree + 1)]

    @cached_property
    def curves(self) -> dict[str, Curve]:
        curves = {}
        for name, data in self.fits.items():
            with within(f"fits.{name}"):
                curves[name] = fit(data)
                if np.linalg.eigvalsh(curves[name].correlations)[0] < _LEAST_INDEPENDENCE:
                    raise RequestError(
                        "origin",
                        "At this origin the coefficients are too closely correlated to compute with. "
                        "Choose one among the points.",
                    )
        return curves

    @cached_property
    def real_inputs(self) -> Mapping[str, Input]:
        """The rows of the budget: fitted coefficients, the real inputs, and the parts of the complex ones."""
        rows = {}
        for name, curve in self.curves.items():
            data = curve.data
            for power, coefficient in enumerate(self.coefficients_of(name)):
                rows[coefficient] = Input(
                    curve.coefficients[power],
                    curve.uncertainties[power],
                    curve.dof_of_estimates,
                    n=len(data.x) if data.u_y is None else None,
                    unit=data.unit_of(power),
                    label=f"{data.label or 'Fit'}: coefficient {power}",
                    source=data.source,
                )
        rows.update(self.inputs)
        for name, entry in self.complex_inputs.items():
            rows.update(entry.parts(name))
        return rows

    @cached_property
    def circles(self) -> dict[tuple[str, ...], str]:
        """The two parts of each input whose phase is unknown, with `ring` or `disk`."""
        return {
            tuple(entry.parts(name)): entry.form
            for name, entry in self.complex_inputs.items()
            if entry.form in UNKNOWN_PHASE
        }
