"""The letters that this computer's fonts have. Pango takes each from any font that has it."""

import subprocess
import unicodedata
from collections.abc import Mapping
from functools import cache

from labcal.common.errors import Refused

EAST_ASIAN = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "BOPOMOFO", "IDEOGRAPHIC", "FULLWIDTH", "HALFWIDTH")
TEXT_FONTS = ("Noto Sans", "DejaVu Sans")  # as in document.css; the minus sign comes from the second
# Missing letters are not remembered, because a font may be installed at any time.
_known: set[str] = set()


def _is_drawn(letter: str) -> bool:
    is_selector = unicodedata.name(letter, "").startswith("VARIATION SELECTOR")
    return not (letter.isascii() or is_selector or unicodedata.category(letter) in ("Cf", "Zl", "Zp", "Zs"))


def _ask_fontconfig(*command: str) -> str:
    try:
        return subprocess.run(command, capture_output=True, check=True, timeout=60, text=True).stdout.strip()
    except (OSError, subprocess.SubprocessError) as error:
        raise Refused(
            f"The fonts cannot be listed ({error}). An administrator installs the package fontconfig."
        ) from error


def _one_font_has(letters: list[str]) -> bool:
    codes = " ".join(f"{ord(letter):x}" for letter in letters)
    return bool(_ask_fontconfig("fc-list", f":charset={codes}:color=false", "file"))


def _missing(letters: list[str]) -> list[str]:
    """The first letter that no font has, found by halving. Empty if there is none."""
    if not letters or _one_font_has(letters):
        _known.update(letters)
        return []
    if len(letters) == 1:
        return letters
    half = len(letters) // 2
    return _missing(letters[:half]) or _missing(letters[half:])


def missing_letter(text: str) -> str:
    """A letter of the text that would print as a box. Empty if there is none."""
    unchecked = sorted(letter for letter in set(text) - _known if _is_drawn(letter))
    return "".join(_missing(unchecked))


def package_for(letter: str) -> str:
    """The Debian or Ubuntu package with a font for it. Empty if none can have it, as for private use."""
    name = unicodedata.name(letter, "")
    if not name:
        return ""
    if name.startswith(EAST_ASIAN) or "\u3000" <= letter <= "\u33ff":
        return "fonts-noto-cjk"
    return "fonts-symbola" if unicodedata.category(letter).startswith("S") else "fonts-noto-extra"


def _widths_in(path: str) -> dict[str, float]:
    from fontTools.ttLib import TTFont  # slow to load

    with TTFont(path, fontNumber=0, lazy=True) as font:
        advances = font["hmtx"]
        em = font["head"].unitsPerEm
        return {chr(code): advances[glyph][0] / em for code, glyph in font.getBestCmap().items()}


@cache
def letter_widths() -> Mapping[str, float]:
    """Each letter's width in ems, in those of the documents' fonts that are installed."""
    widths: dict[str, float] = {}
    for family in reversed(TEXT_FONTS):
        matched, _, path = _ask_fontconfig("fc-match", "--format=%{family}|%{file}", family).partition("|")
        if family in matched.split(","):
            widths.update(_widths_in(path))
    return widths
