"""Output for a console that lacks some characters, as Windows' cp1252 lacks Ω and the minus sign."""

import codecs
import io
import sys
import unicodedata

_SPELLINGS = {
    "Ω": "Ohm",
    "\u2126": "Ohm",
    "μ": "u",
    "µ": "u",
    "−": "-",
    "–": "-",
    "—": "-",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "°": "deg",
    "≤": "<=",
    "≥": ">=",
    "∞": "inf",
    "√": "sqrt",
    "“": '"',
    "”": '"',
    "…": "...",
    "\u202f": " ",
    "\u2009": " ",
}


def _spelt(character: str) -> str:
    """Any other character keeps its number, so that two names never look alike."""
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    words = unicodedata.name(character, "").split()
    if len(words) == 4 and words[0] == "GREEK" and words[2] == "LETTER":
        return words[3].title() if words[1] == "CAPITAL" else words[3].lower()
    return character.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


def spell_out_missing_characters() -> None:
    codecs.register_error("labcal", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="labcal")
