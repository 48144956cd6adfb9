"""The many spellings of units, from Cyrillic to a multimeter's "Volt DC", reduced to their symbols.

The case of a prefix is never changed: mΩ and MΩ are nine orders of magnitude apart.
"""

import re
import unicodedata
from functools import lru_cache

from labcal.parsing.errors import NumberError, quoted
from procedures.gum import units

PREFIXES = {
    **{prefix: prefix for prefix in "fpnµmkMGT"},
    "u": "µ",
    "μ": "µ",
    "п": "p",
    "н": "n",
    "мк": "µ",
    "м": "m",
    "к": "k",
    "М": "M",
    "Г": "G",
    "Т": "T",
}
# No prefix is written so, except peta, which no laboratory means by PF.
_CAPITAL_PREFIXES = {"K": "k", "К": "k", "U": "µ", "N": "n", "P": "p"}
_WORD_PREFIXES = {
    "pico": "p",
    "nano": "n",
    "micro": "µ",
    "milli": "m",
    "kilo": "k",
    "kil": "k",
    "mega": "M",
    "meg": "M",
    "giga": "G",
    "tera": "T",
}
_SYMBOLS = {
    **{symbol: symbol for symbol in ("V", "A", "F", "H", "W", "S", "s", "K", "Ω", "Hz", "Pa")},
    **{symbol: symbol for symbol in ("VA", "Wh", "VAh", "Ah")},
    "В": "V",
    "А": "A",
    "Ф": "F",
    "См": "S",
    "с": "s",
    "К": "K",
    "\u2126": "Ω",
    "v": "V",
}
# Spellings that mean the same in any case.
_NAMES = {
    name: symbol
    for symbol, names in {
        "V": "volt volts vdc vac dcv acv vrms veff vpp vp-p vpk",
        "A": "amp amps ampere amperes adc aac dci aci dca aca arms aeff",
        "Ω": "ohm ohms om ом ohm2w ohm4w",
        "F": "farad farads",
        "H": "henry гн",
        "W": "watt watts вт",
        "var": "var вар",
        "varh": "varh",
        "Hz": "hz hertz гц",
        "Pa": "pa па",
        "s": "sec secs second seconds",
        "K": "kelvin",
        "N": "newton newtons",
    }.items()
    for name in names.split()
}
_WITHOUT_PREFIX = {
    name: symbol
    for symbol, names in {
        "°C": (
            "°c °с ℃ degc deg.c deg_c celsius °celsius degreec degreesc degreecelsius degreescelsius "
            "*c 'c ^c ?c \ufffdc â°c"  # a degree sign that was lost on the way
        ),
        "°F": "°f ℉ degf deg.f deg_f fahrenheit °fahrenheit degreef degreesf degreesfahrenheit *f 'f ^f ?f \ufffdf â°f",
        "%": "% percent",
        "%RH": "%rh %rhc rh% %r.h. %rf %r.f. %hr %ur",
        "ppm": "ppm млн⁻¹",
        "ppb": "ppb",
        "rpm": "rpm",
        "dBV": "dbv",
        "dBµV": "dbµv dbμv dbuv",
        "dB": "db дб",
        "dBm": "dbm дбм",
        "hPa": "hpa гпа",
        "mmHg": "mmhg torr ммрт.ст. ммртст",
        "h": "ч год",
        "min": "мин хв",
    }.items()
    for name in names.split()
}
_OTHER_SYMBOLS = {
    "N",
    "m",
    "mm",
    "µm",
    "g",
    "kg",
    "s^2",
    "s²",
    "mbar",
    "bar",
    "inHg",
    "psi",
    "deg",
    "rad",
    "min",
}
# Text forced into one case has lost the difference between milli and mega.
_CASE_LOST = re.compile(r"M(?:V|A)(?:DC|AC|RMS)|MVOLTS?|MAMPS?|mhz")
_FUNCTION = re.compile(
    r"(?<=\S)[ _](?:DC|AC|RMS|EFF|[24]W(?:ire)?)$"
    r"|(?<=[VA])(?: ?(?:AC ?\+ ?DC|\((?:AC|DC)\)|[~=⎓]))$"
    r"|^(?:AC ?\+ ?DC|DC|AC)[ _]?(?=(?-i:[mµμuk]?[VA])$)",
    re.IGNORECASE,
)
_COUPLING = re.compile(
    r"(?<![^\W\d_])(?:[NOUI]|[mµμukn]?[VA]|volt(?:age|s)?|curr(?:ent)?)?(AC ?\+ ?DC|DC ?\+ ?AC|ACDC|AC|DC)"
    r"(?:[mµμu]?[VAI]|volt(?:age|s)?|curr(?:ent)?)?(?![^\W\d_])",
    re.IGNORECASE,
)
_ALTERNATING = re.compile(r"[VA] ?(?:~|_?rms)|^~$|wechsel(?:spannung|strom)", re.IGNORECASE)
_SCPI_WIRES = {"RES": "2-wire", "FRES": "4-wire"}
_WIRES = re.compile(r"(?:ohms?|Ω)[ _]?([24]) ?-?W|^([24]) ?-?W(?:ire)?\b", re.IGNORECASE)
# Full-width letters and brackets, and the squared units of East Asian fonts, such as ㎷.
_NARROW: dict[int, str] = {
    **{
        code: unicodedata.normalize("NFKC", chr(code))
        for code in (*range(0xFF01, 0xFF5F), *range(0x3380, 0x33E0))
    },
    **dict(zip(map(ord, "【】〔〕〈〉\u3000"), "[][]() ", strict=True)),
}
_DEGREE_SIGNS = str.maketrans("º˚", "°°")


def narrow(text: str) -> str:
    """With plain letters and brackets for full-width ones."""
    return text if text.isascii() else text.translate(_NARROW)


def unbracketed(text: str) -> str:
    return narrow(text).strip("()[] ")


@lru_cache(maxsize=2048)
def function_in(text: str) -> str:
    """What "mV DC", "ACV" or "OHM4W" says beside its unit: AC, DC, AC+DC, 2-wire, 4-wire or nothing."""
    text = narrow(text)
    if coupling := _COUPLING.search(text):
        return coupling[1].upper() if len(coupling[1]) == 2 else "AC+DC"
    if wires := _WIRES.search(text):
        return f"{wires[1] or wires[2]}-wire"
    return "AC" if _ALTERNATING.search(text) else _SCPI_WIRES.get(text, "")


def read_unit(text: str) -> str:
    """The symbol for a unit however it is spelt; NumberError if it is none."""
    symbol = known_unit(text)
    if symbol is None:
        raise NumberError(f"{quoted(text)} is not a known unit. Use a symbol such as mV, kΩ, nF, % or µV/V.")
    return symbol


@lru_cache(maxsize=2048)
def known_unit(text: str) -> str | None:
    if len(text) > 40 or _CASE_LOST.fullmatch(text.replace(" ", "")):
        return None
    spelt = _FUNCTION.sub("", narrow(text).strip()).translate(_DEGREE_SIGNS)
    parts = [_symbol(part) or part.strip() for part in spelt.split("/")]
    if len(parts) > 1:
        # "Per degree" is always per interval.
        parts = [parts[0] or "1", *("K" if part == "°C" else part for part in parts[1:])]
    symbol = units.canonical("/".join(parts))
    return symbol if units.compatible(symbol, symbol) else None


def _symbol(text: str) -> str | None:
    # UTF-8 that was read as Windows-1252 on the way has Âµ for µ, and Î© for Ω.
    joined = text.replace(" ", "").replace("Âµ", "µ").replace("Î¼", "µ").replace("Î©", "Ω")
    if symbol := _WITHOUT_PREFIX.get(joined.lower()) or _unprefixed(joined):
        return symbol
    for prefix, letter in {**PREFIXES, **_CAPITAL_PREFIXES}.items():
        if joined.startswith(prefix) and (symbol := _unprefixed(joined[len(prefix) :])):
            return letter + symbol
    for prefix, letter in _WORD_PREFIXES.items():
        if joined.lower().startswith(prefix) and (symbol := _NAMES.get(joined[len(prefix) :].lower())):
            return letter + symbol
    return None


def _unprefixed(text: str) -> str | None:
    return _SYMBOLS.get(text) or _NAMES.get(text.lower())


@lru_cache(maxsize=2048)
def logged_unit(text: str) -> str | None:
    """A unit found in a file's heading or cell, where a stray word must not pass for an obscure unit."""
    text = narrow(text)
    if text in ("C", "С", "oC"):
        return "°C"
    if text == "oF":
        return "°F"
    parts = [part.strip() for part in _FUNCTION.sub("", text.strip()).translate(_DEGREE_SIGNS).split("/")]
    if len(parts) > 2 or not all(_symbol(part) or part in _OTHER_SYMBOLS for part in parts):
        return None
    return known_unit(text)
