"""What to evaluate. Each class checks itself, so a request built in Python is as safe as one from JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from . import checks, limits
from .errors import RequestError
from .inputs import Input

DEFAULT_SEED = 1
RULES = ("simple", "guard-band", "non-binary", "rss", "method-6")
INTERVALS = ("symmetric", "shortest")
ROUNDINGS = ("up", "nearest")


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
        for field, check in (
            ("lower", checks.number),
            ("upper", checks.number),
            ("in_tolerance_probability", checks.probability),
        ):
            if (value := getattr(self, field)) is not None:
                object.__setattr__(self, field, check(value, field))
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

    def __post_init__(self) -> None:
        checks.text(self.model, "model", limits.MODEL_LENGTH)
        checks.text(self.unit, "unit", 60)
        checks.choice(self.rounding, "rounding", ROUNDINGS)
        if not self.inputs:
            raise RequestError("inputs", "At least one input is needed.")
        if len(self.inputs) > limits.INPUTS:
            raise RequestError("inputs", f"Too many inputs: the limit is {limits.INPUTS}.")
        if self.minimum_U is not None:
            object.__setattr__(self, "minimum_U", checks.non_negative(self.minimum_U, "minimum_U"))
