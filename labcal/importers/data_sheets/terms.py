"""An accuracy as a maker writes it, such as ±(0,06% rdg + 2 digits), taken apart into its terms."""

import re
from dataclasses import dataclass
from enum import Enum

from labcal.importers.data_sheets.cells import PLUS_MINUS, read_size
from labcal.parsing import notation
from labcal.parsing.errors import NumberError, quoted
from labcal.parsing.unit_names import known_unit
from procedures.gum.units import compatible
from procedures.references.accuracy import Accuracy
from procedures.references.quantity import Quantity


class Basis(Enum):
    """What a term refers to. The values are the stored spellings."""

    UNSTATED = ""  # a ratio is then of the reading, and anything else is a fixed amount
    READING = "of reading"
    OUTPUT = "of output"
    SETTING = "of setting"
    VALUE = "of value"
    RANGE = "of range"
    FULL_SCALE = "of full scale"
    COUNTS = "counts"
    ABSOLUTE = "absolute"  # a fixed amount of what is itself measured in % or ppm
    ACCURACY = "× accuracy"


_OF = r"(?:of (?:the )?|[×x*] ?)?"
_ENDINGS = {
    basis: re.compile(rf"(.+?) ?(?:{pattern})\.?", re.IGNORECASE)
    for basis, pattern in {
        Basis.READING: rf"{_OF}(?:reading|rdg|rdng|rd|measured value)",
        Basis.OUTPUT: rf"{_OF}output",
        Basis.SETTING: rf"{_OF}setting",
        Basis.VALUE: rf"{_OF}(?:nominal value|nominal|value)",
        Basis.RANGE: rf"{_OF}(?:range|rng|rge)",
        Basis.FULL_SCALE: rf"{_OF}(?:full[ -]?scale|f\.? ?s)",
        Basis.COUNTS: r"(?<=[0-9])d|(?<=[0-9] )d|counts?|cts?|cnts?|digits?|dgts?|dig|lsd",
        Basis.ABSOLUTE: r"absolute|abs",
        Basis.ACCURACY: rf"{_OF}\(?(?:specified )?(?:accuracy|specification|spec)\)?",
    }.items()
}
_PLUS = re.compile(r"(?<![0-9.][eE])\+|±")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_PER_KELVIN = re.compile(r" ?(?:/|per) ?(?:[°º] ?C|K|kelvin)$")


@dataclass(frozen=True)
class Term:
    size: Quantity
    basis: Basis

    @property
    def is_a_bare_ratio(self) -> bool:
        """Such as 0.05 % or 20 µV/V, with no word of what."""
        return self.basis is Basis.UNSTATED and _is_a_ratio(self.size.unit)

    @property
    def is_fixed(self) -> bool:
        return self.basis in (Basis.UNSTATED, Basis.ABSOLUTE) and not self.is_a_bare_ratio

    def __str__(self) -> str:
        word = "count" if self.basis is Basis.COUNTS and self.size.value == 1 else self.basis.value
        return f"{self.size} {word}".strip()


def read_terms(text: str, mark: str | None = None) -> list[Term]:
    terms = _terms(text, mark)
    if any(term.basis is Basis.ACCURACY for term in terms):
        raise NumberError("A multiple of the accuracy belongs under Per kelvin outside.")
    return terms


def read_terms_per_kelvin(text: str, mark: str | None = None) -> list[Term]:
    return _terms(_PER_KELVIN.sub("", notation.tidy(text)), mark)


def terms_text(terms: list[Term]) -> str:
    return " + ".join(map(str, terms))


def sum_of(terms: list[Term], accuracy: Accuracy | None = None) -> Accuracy:
    """`accuracy` is what "0.1 × accuracy" multiplies."""
    total = Accuracy()
    for term in terms:
        if term.is_fixed:
            total = total.plus(Accuracy(fixed=term.size))
        elif term.basis is Basis.COUNTS:
            total = total.plus(Accuracy(counts=term.size.value))
        elif term.basis in (Basis.RANGE, Basis.FULL_SCALE):
            total = total.plus(Accuracy(of_range=term.size.to("")))
        elif term.basis is not Basis.ACCURACY:
            total = total.plus(Accuracy(of_reading=term.size.to("")))
        elif accuracy is None:
            raise ValueError("There is no accuracy to multiply.")
        else:
            total = total.plus(accuracy, times=term.size.to(""))
    return total


def misfit(terms: list[Term], unit: str) -> str | None:
    """Why these terms cannot be those of a quantity in `unit`."""
    for term in terms:
        if term.is_fixed and not compatible(term.size.unit, unit):
            if term.size.unit:
                return f"{quoted(str(term))} is another kind of quantity than {unit or 'a pure number'}."
            return f"{quoted(str(term))} needs a unit, or a word such as % of reading, % of range or counts."
        if term.is_a_bare_ratio and unit and compatible(unit, ""):
            return f"{quoted(str(term))} could be two things here. Write “{term} of reading” or “{term} absolute”."
    return None


def _is_a_ratio(unit: str) -> bool:
    return unit in ("%", "‰", "ppm", "ppb") or ("/" in unit and compatible(unit, ""))


def _terms(text: str, mark: str | None) -> list[Term]:
    plain = PLUS_MINUS.sub("", notation.tidy(text))
    if bracketed := _BRACKETED.fullmatch(plain):
        plain = bracketed[1]
    parts = [part.strip() for part in _PLUS.split(re.sub(r"\+ ?/ ?-", "±", plain))]
    if not all(parts):
        raise NumberError(f"{quoted(text)} lacks a term. Write it like 0.05 % + 2 counts.")
    return [_term(part, mark) for part in parts]


def _term(text: str, mark: str | None) -> Term:
    basis = Basis.UNSTATED
    figure = text
    for candidate, ending in _ENDINGS.items():
        if match := ending.fullmatch(text):
            basis = candidate
            figure = match[1]
            break
    try:
        size = read_size(figure, mark)
    except NumberError as error:
        if _is_in_doubt(figure):
            raise
        raise NumberError(
            f"{quoted(text)} is not a term. Write one like 0.05 % of reading, 5 ppm of range, 2 counts or 1 µV."
        ) from error
    if size.value < 0:
        raise NumberError(f"{quoted(text)} is negative. Each term is a size.")
    _check_unit(text, size, basis)
    return Term(size, basis)


def _is_in_doubt(figure: str) -> bool:
    """Whether only the decimal mark is unclear. The number's own refusal then explains more than the term's."""
    written = notation.scan(figure)
    return written is not None and written.ambiguous and known_unit(written.rest) is not None


def _check_unit(text: str, size: Quantity, basis: Basis) -> None:
    if basis is Basis.COUNTS:
        if size.unit:
            raise NumberError(f"{quoted(text)} is not a term. Counts have no unit.")
    elif basis is Basis.ACCURACY:
        if size.unit not in ("", "%"):
            raise NumberError(f"{quoted(text)} is not a term. Write it like 0.1 × accuracy.")
    elif basis not in (Basis.UNSTATED, Basis.ABSOLUTE) and not _is_a_ratio(size.unit):
        raise NumberError(f"{quoted(text)} needs % or ppm, like 0.05 % {basis.value}.")
