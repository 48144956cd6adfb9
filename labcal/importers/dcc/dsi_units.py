"""D-SI's units, such as \\kilo\\ohm, to and from their symbols."""

import re
from fractions import Fraction

from labcal.parsing.unit_names import known_unit
from procedures.gum import units


def _pairs(words: str) -> dict[str, str]:
    """From a text such as “volt=V ohm=Ω”."""
    return dict(pair.split("=") for pair in words.split())


_PREFIXES = _pairs(
    "atto=a femto=f pico=p nano=n micro=µ milli=m centi=c deci=d deca=da hecto=h kilo=k mega=M giga=G "
    "tera=T peta=P"
)
_WITH_PREFIXES = _pairs(
    "metre=m gram=g second=s ampere=A kelvin=K mole=mol radian=rad hertz=Hz newton=N pascal=Pa joule=J watt=W "
    "coulomb=C volt=V farad=F ohm=Ω siemens=S weber=Wb tesla=T henry=H litre=L electronvolt=eV bar=bar"
)
_WITHOUT_PREFIXES = _pairs(
    "kilogram=kg candela=cd day=d hour=h minute=min degree=deg arcminute=arcmin arcsecond=arcsec steradian=sr "
    "degreecelsius=°C lumen=lm lux=lx becquerel=Bq sievert=Sv gray=Gy katal=kat tonne=t decibel=dB "
    "neper=Np percent=% ppm=ppm"
)
_SYMBOLS = {**_WITH_PREFIXES, **_WITHOUT_PREFIXES, **_pairs("one= meter=m liter=L bel=B mmhg=mmHg omega=Ω")}
_NAMES = {
    **{
        prefix + symbol: f"\\{prefix_name}\\{name}"
        for prefix_name, prefix in _PREFIXES.items()
        for name, symbol in _WITH_PREFIXES.items()
    },
    **{symbol: f"\\{name}" for name, symbol in {**_WITH_PREFIXES, **_WITHOUT_PREFIXES}.items()},
    "%RH": "\\percent",
    "Δ°C": "\\kelvin",
    "°": "\\degree",
}
_PRODUCTS = {"VA": ("V", "A"), "Wh": ("W", "h"), "Ah": ("A", "h")}

_DSI_PART = re.compile(
    rf"(\\per)?(?:\\({'|'.join(_PREFIXES)}))?\\(?P<name>[a-z]+)(?:\\tothe\{{([+-]?[0-9](?:\.5)?)\}})?"
)
_SYMBOL_PART = re.compile(r"(^|[/·* ])([^/·* ^⁻²³¹]+)(?:\^(-?[0-9](?:\.5)?)|(⁻?[¹²³]))?")
_DENOMINATOR = re.compile(r"/\(([^()/]+)\)$")
_SUPERSCRIPTS = str.maketrans("⁻¹²³", "-123")
_BASE_UNITS = {"kilogram", "gram", "metre", "meter", "second", "ampere"}
_DERIVED = ("Ω", "V", "F", "H", "S", "W", "Hz", "T", "Wb", "Pa")
_THOUSANDS = dict(zip(range(-5, 5), ("f", "p", "n", "µ", "m", "", "k", "M", "G", "T"), strict=True))


def unit_symbol(written: str) -> str:
    """`\\micro\\volt\\volt\\tothe{-1}` is µV/V. What is not understood stays as it was written."""
    if not written.startswith("\\"):
        symbol = known_unit(written.removeprefix("|"))
        if symbol is None:
            return written
        return "Hz" if symbol in ("1/s", "s⁻¹", "s^-1") else symbol
    lowered = written.lower().replace(" ", "")
    parts = list(_DSI_PART.finditer(lowered))
    names = [part["name"] for part in parts]
    if "".join(part[0] for part in parts) != lowered or any(name not in _SYMBOLS for name in names):
        return written
    above: list[str] = []
    below: list[str] = []
    after_per = False
    for per, prefix, name, exponent in (part.groups("") for part in parts):
        after_per = after_per or bool(per)
        power = float(exponent or 1) * (-1 if after_per else 1)
        symbol = _PREFIXES.get(prefix, "") + _SYMBOLS[name]
        if prefix and name == "one":
            symbol = {"micro": "ppm", "milli": "‰", "nano": "ppb"}.get(prefix, written)
        if not symbol:
            continue
        factor = symbol if abs(power) == 1 else f"{symbol}^{abs(power):g}"
        if power > 0:
            above.append(factor)
        else:
            below.append(factor)
    symbol = "·".join(above)
    if below:
        symbol = "/".join([symbol or "1", *below])
    is_in_base_units = all(name in _BASE_UNITS or name == "one" for name in names)
    return _by_its_name(symbol) if is_in_base_units else symbol


def _by_its_name(symbol: str) -> str:
    """D-SI's strictest class spells Ω as kg·m²/A²/s³, and Hz as 1/s."""
    for name in _DERIVED:
        if units.compatible(symbol, name):
            factor = units.parse_unit(symbol).factor
            for power, prefix in _THOUSANDS.items():
                if factor == Fraction(1000) ** power:
                    return prefix + name
    return symbol


def _factors(symbol: str) -> tuple[str, ...]:
    """The units that a symbol is the product of, such as kV and A for kVA."""
    for product, (first, second) in _PRODUCTS.items():
        if symbol.endswith(product):
            return symbol.removesuffix(product) + first, second
    return (symbol,)


def dsi_unit(symbol: str) -> str:
    """µV/V is `\\micro\\volt\\volt\\tothe{-1}`. A unit that D-SI lacks follows a bar, as it asks."""
    text = units.canonical(symbol)
    outside_si = "|" + text.replace(" ", "·")
    unbracketed = _DENOMINATOR.sub(lambda divisors: "/" + re.sub("[·* ]", "/", divisors[1]), text)
    parts = list(_SYMBOL_PART.finditer(unbracketed))
    if "".join(part[0] for part in parts) != unbracketed:
        return outside_si
    written = ""
    for sign, name, exponent, superscript in (part.groups("") for part in parts):
        power = float(exponent or superscript.translate(_SUPERSCRIPTS) or 1) * (-1 if sign == "/" else 1)
        if name == "1":  # as in 1/K
            continue
        for factor in _factors(name):
            if factor not in _NAMES:
                return outside_si
            # Within a compound unit a degree is an interval.
            written += "\\kelvin" if factor == "°C" and text != "°C" else _NAMES[factor]
            if power != 1:
                written += f"\\tothe{{{power:g}}}"
    return written or "\\one"
