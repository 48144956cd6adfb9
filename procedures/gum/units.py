"""Units of measurement: their spelling, dimension and exact conversion.

Pint knows the units. Compound units are taken apart here, because Pint would evaluate the text as
arithmetic and would convert in binary floats.
"""

import math
import re
import threading
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from enum import StrEnum, auto
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from typing import TYPE_CHECKING, cast

from .decimals import decimal

if TYPE_CHECKING:
    from pint import Unit as PintUnit
    from pint import UnitRegistry

MAX_LENGTH = 60
CELSIUS_ZERO = Fraction("273.15")
RADIANS_PER_TURN = Fraction(repr(math.tau))

Dimension = frozenset[tuple[str, Fraction]]
PURE: Dimension = frozenset()
TEMPERATURE: Dimension = frozenset({("K", Fraction(1))})


class UnitError(ValueError):
    """A unit that is unknown, or that does not convert to another."""


class Rotation(StrEnum):
    """How a unit counts turning. The SI gives all three one dimension, though a turn is 2π of the last."""

    REVOLUTIONS = auto()  # rpm
    CYCLES = auto()  # Hz
    ANGLE = auto()  # rad/s


@dataclass(frozen=True)
class Unit:
    """A reading x in this unit is `x * factor + offset` in coherent SI units."""

    factor: Fraction = Fraction(1)
    dimension: Dimension = PURE
    offset: Fraction = Fraction(0)
    decibel: str = ""  # "dB", "dBm"...: plain numbers in a model, but never convertible to anything else
    rotation: Rotation | None = None
    revolutions: int = 0  # their power in the unit; `factor` counts each as 1

    @cached_property
    def decimal_factor(self) -> Decimal:
        return decimal(self.factor)


_DECIBELS = ("dB", "dBc", "dBm", "dBW", "dBV", "dBmV", "dBµV", "dBu")
_REVOLUTION = Unit(rotation=Rotation.REVOLUTIONS, revolutions=1)
_OWN_UNITS = {
    "1": Unit(),
    "%": Unit(Fraction(1, 100)),
    "%RH": Unit(Fraction(1, 100)),
    "‰": Unit(Fraction(1, 1000)),
    "ppm": Unit(Fraction(1, 10**6)),
    "ppb": Unit(Fraction(1, 10**9)),
    # Pint takes the next four for a picopint, nothing, a picocarat and a pico atomic mass unit.
    "ppt": Unit(Fraction(1, 10**12)),
    "ppq": Unit(Fraction(1, 10**15)),
    "pct": Unit(Fraction(1, 100)),
    "pu": Unit(),
    "rev": _REVOLUTION,
    "°C": Unit(dimension=TEMPERATURE, offset=CELSIUS_ZERO),
    "Δ°C": Unit(dimension=TEMPERATURE),
    "°F": Unit(Fraction(5, 9), TEMPERATURE, Fraction("459.67") * Fraction(5, 9)),
    **{name: Unit(decibel=name) for name in _DECIBELS},
}
_PREFIX_NAMES = {"micro": "µ", "milli": "m", "kilo": "k", "kil": "k", "mega": "M", "meg": "M", "giga": "G"}
_SYMBOLS = "V|A|Ω|F|H|W|S|Hz|s|m|g|K|Pa|C|J|N|T|Wb|VA|var|VAh|varh|Wh|Ah|rad|bar|mol|L|l"
_SPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(?:[oO]hms?|OHMS?)\b", "Ω"),
        *((rf"\b{name}Ω", f"{symbol}Ω") for name, symbol in _PREFIX_NAMES.items()),
        (rf"\bu(?=(?:{_SYMBOLS})(?![A-Za-z]))", "µ"),
        (r"\b([mkMG]?)VA[rR](h?)\b", r"\1var\2"),
        (r"\bRPM\b", "rpm"),
        (r"\br/(min|s)\b", r"rev/\1"),
        (r"\bdBuV\b", "dBµV"),
        (r"\bdelta_degC\b", "Δ°C"),
        (r"(?:°\s|\bdeg\s?)([CF])\b", r"°\1"),
        (r"\b(?:degree_)?[cC]elsius\b", "°C"),
        (r"%\s?(?:RH|rh|rH)\b", "%RH"),
    )
]
_CODE_POINTS = str.maketrans(
    {"\u2126": "Ω", "\u03bc": "µ", "\u212a": "K", "℃": "°C", "º": "°", "˚": "°", "⋅": "·", "−": "-"}
)
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_TOKEN = re.compile(
    r"\s*(?:(?:\^|\*\*)\s*(?P<power>-?[0-9](?:\.5)?|\(-?[0-9](?:\.5|/2)?\))(?![0-9.])"
    r"|(?P<raised>⁻?[¹²³⁴⁵⁶⁷⁸⁹])|(?P<sign>[*·/()√])|(?P<name>%RH|[%‰]|1(?![0-9])|[A-Za-zµΩ°ΔÅ_]+))"
)
_PREFIXED = re.compile(rf"[QRYZEPTGMkhdcmµnpfazyrq]?({_SYMBOLS})")
# What Pint lacks, or knows as something else: its Nm is a count of yarn.
_FOR_PINT = {"var": "VA", "varh": "Wh", "VAh": "Wh", "Nm": "J"}
_PREFIXED_FOR_PINT = re.compile(rf"([TGMkcmµ]?)({'|'.join(_FOR_PINT)})")
_IN_TURNS = ("turn", "revolutions_per_minute", "revolutions_per_second")
_ROOT_SYMBOLS = {"meter": "m", "second": "s", "ampere": "A", "kelvin": "K", "gram": "kg", "mole": "mol"}
_COHERENT = ("V", "A", "Ω", "F", "H", "W", "S", "Hz", "s", "K", "Pa", "m", "kg", "C", "J", "N", "T", "Wb")
_PINT_LOCK = threading.Lock()  # a registry fills its caches as it is asked


@lru_cache(maxsize=1024)
def canonical(unit: str) -> str:
    """The display spelling: `kohm` is `kΩ`, `uV` is `µV`. Case is never changed, nor is the unit checked."""
    text = " ".join(unit.translate(_CODE_POINTS).split())
    for pattern, replacement in _SPELLINGS:
        text = pattern.sub(replacement, text)
    return text


@lru_cache(maxsize=1024)
def parse_unit(unit: str) -> Unit:
    if len(unit) > MAX_LENGTH:
        raise UnitError(f"A unit has at most {MAX_LENGTH} characters.")
    text = canonical(unit)
    if not text:
        return Unit()
    if text in _OWN_UNITS:
        return _OWN_UNITS[text]
    tokens = _tokens(text)
    parsed = _product(tokens, text)
    if tokens:
        raise _unreadable(text)
    return parsed


def compatible(a: str, b: str) -> bool:
    """Whether both units are known and one converts to the other."""
    try:
        first, second = parse_unit(a), parse_unit(b)
    except UnitError:
        return False
    return (first.dimension, first.decibel) == (second.dimension, second.decibel)


def convert(value: Decimal, from_unit: str, to_unit: str, *, difference: bool = False) -> Decimal:
    """Convert, keeping the digits: 0.1000 µF is 100.0 nF. A `difference` of 1 °C is 1 K."""
    source, target = parse_unit(from_unit), parse_unit(to_unit)
    if not compatible(from_unit, to_unit):
        names = [canonical(unit) or "a pure number" for unit in (from_unit, to_unit)]
        raise UnitError(f"Cannot convert {names[0]} to {names[1]}.")
    context = Context(prec=len(value.as_tuple().digits) + 34)
    ratio = source.factor / target.factor
    if Rotation.ANGLE in (source.rotation, target.rotation):
        ratio *= RADIANS_PER_TURN ** (source.revolutions - target.revolutions)
    shift = Fraction(0) if difference else (source.offset - target.offset) / target.factor
    scale = context.divide(ratio.numerator, ratio.denominator)
    if not shift and scale.normalize(context).as_tuple().digits == (1,):
        converted = value.scaleb(scale.adjusted(), context)
    else:
        # value * ratio + shift over one denominator, so that the only rounding is the last division.
        numerator = context.fma(
            value, ratio.numerator * shift.denominator, shift.numerator * ratio.denominator
        )
        converted = context.divide(numerator, ratio.denominator * shift.denominator)
    # 1 kΩ is 1000 Ω to a reader, not 1E+3 Ω.
    return Decimal(f"{converted:f}") if 0 < converted.adjusted() < 30 else converted


def base_unit(unit: str) -> str:
    """The unit without its prefix: nF gives F, µV/V gives "". °C, %RH and decibels stay as they are."""
    parsed, text = parse_unit(unit), canonical(unit)
    if parsed.offset or parsed.decibel or text == "%RH":
        return text
    if parsed.dimension == PURE:
        return "rad" if text in ("deg", "°") or text.endswith("rad") else ""
    if (match := _PREFIXED.fullmatch(text)) and parse_unit(match[1]).factor == 1:
        return match[1]
    return describe(parsed.dimension)


def combine(first: Dimension, second: Dimension, power: Fraction = Fraction(1)) -> Dimension:
    """The dimension of `first * second ** power`."""
    if not second:
        return first
    exponents = dict(first)
    for symbol, exponent in second:
        exponents[symbol] = exponents.get(symbol, 0) + exponent * power
    return frozenset(item for item in exponents.items() if item[1])


@lru_cache(maxsize=256)
def describe(dimension: Dimension) -> str:
    """The coherent SI unit of a dimension, by its own name where it has one."""
    if dimension == PURE:
        return ""
    named = {parse_unit(symbol).dimension: symbol for symbol in _COHERENT}
    if dimension in named:
        return named[dimension]
    for divisor in ("K", "s", "V", "A", "m"):
        if numerator := named.get(combine(dimension, parse_unit(divisor).dimension)):
            return f"{numerator}/{divisor}"
    return "·".join(name if power == 1 else f"{name}^{float(power):g}" for name, power in sorted(dimension))


def _unreadable(text: str) -> UnitError:
    return UnitError(f"Cannot read the unit “{text}”. Write it like mV, µV/V, 1/K or Ω/K^2.")


def _tokens(text: str) -> list[str | Fraction]:
    """Names, signs and exponents, last first."""
    tokens: list[str | Fraction] = []
    position = 0
    while position < len(text):
        if not (match := _TOKEN.match(text, position)):
            raise _unreadable(text)
        exponent = match["power"] or match["raised"]
        tokens.append(
            Fraction(exponent.strip("()").translate(_SUPERSCRIPTS)) if exponent else match[0].strip()
        )
        position = match.end()
    return tokens[::-1]


def _product(tokens: list[str | Fraction], text: str) -> Unit:
    """Offsets are dropped: inside a compound unit, °C is a difference."""
    factor = Fraction(1)
    dimension = PURE
    rotation = None
    revolutions = 0
    power = Fraction(1)
    while True:
        if tokens and tokens[-1] == "√":
            tokens.pop()
            power /= 2
        token = tokens.pop() if tokens else ")"
        if token == "(":
            part = _product(tokens, text)
            if not tokens:
                raise _unreadable(text)
            tokens.pop()
        elif isinstance(token, Fraction) or token in "*·/)√":
            raise _unreadable(text)
        else:
            part = _OWN_UNITS.get(token) or _look_up(token)
        if tokens and isinstance(exponent := tokens[-1], Fraction):
            tokens.pop()
            power *= exponent
        if power.denominator == 1:
            factor *= part.factor ** int(power)
        else:
            factor *= _exact(float(part.factor) ** 0.5) ** int(2 * power)
        if power.denominator > 2 or not 1e-100 < factor < 1e100:
            raise _unreadable(text)
        dimension = combine(dimension, part.dimension, power)
        rotation = rotation or part.rotation
        revolutions += int(part.revolutions * power)
        if not tokens or tokens[-1] == ")":
            return Unit(factor, dimension, rotation=rotation, revolutions=revolutions)
        power = Fraction(-1 if tokens[-1] == "/" else 1)
        if tokens[-1] in ("*", "·", "/"):
            tokens.pop()


@cache
def _registry() -> "UnitRegistry":
    import pint  # takes a third of a second, which a request without units need not pay

    return pint.UnitRegistry()


@lru_cache(maxsize=1024)
def _look_up(name: str) -> Unit:
    unknown = UnitError(f"Unknown unit “{name}”. Case matters: m is milli, M is mega and k is kilo.")
    with _PINT_LOCK:
        registry = _registry()
        # Pint reads "mhos" as a plural, and so would take "mVs" for millivolts.
        if name.endswith("s") and _PREFIXED.fullmatch(name[:-1]) and not _PREFIXED.fullmatch(name):
            raise unknown
        if match := _PREFIXED_FOR_PINT.fullmatch(name):
            name = match[1] + _FOR_PINT[match[2]]
        try:
            full_name = registry.get_name("deg" if name == "°" else name)
            zero = registry.Quantity(0.0, full_name).to_root_units().magnitude
            # Pint's types allow any number here, but this registry computes in floats.
            factor, root = cast("tuple[float, PintUnit]", registry.get_root_units(full_name))
            exponents = cast(dict[str, float], dict(registry.Quantity(1, root).unit_items()))
        except (AttributeError, TypeError, ValueError, KeyError):  # what Pint's errors derive from
            raise unknown from None
    if zero or not 0 < factor < math.inf:  # other offset and logarithmic scales
        raise unknown
    dimension = frozenset(
        (str(_ROOT_SYMBOLS.get(root_name, root_name)), Fraction(exponent))
        for root_name, exponent in exponents.items()
        if root_name not in ("radian", "count")
    )
    if full_name.endswith(_IN_TURNS):
        per_minute = 60 if full_name.endswith("minute") else 1
        turns = _exact(factor / math.tau * per_minute) / per_minute
        return replace(_REVOLUTION, factor=turns, dimension=dimension)
    rotation = Rotation.ANGLE if exponents.get("radian") == 1 else None
    if full_name.endswith("hertz"):
        rotation = Rotation.CYCLES
    return Unit(_exact(factor / 1000.0 ** exponents.get("gram", 0)), dimension, rotation=rotation)


def _exact(factor: float) -> Fraction:
    """The short decimal that a float stands for, such as 1e-9 for 1.0000000000000002e-9."""
    short = f"{factor:.10g}"
    return Fraction(short if math.isclose(float(short), factor, rel_tol=2e-15) else repr(factor))
