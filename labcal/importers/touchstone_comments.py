"""What the comments of a Touchstone file say of its data, above all of the impedance that it is referred to."""

import re
from typing import NamedTuple

# A simulator's variable Z0 may also be a length.
_AMOUNT = r"[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]{1,3})?(?![0-9]|\.[0-9]| ?(?:[mcnpµu]?m|mils?|[mnpµu]?s|dBm?)\b)"
_OHMS = r"(?:ohms?|Ω)"
_PORT = r"(?:[(\[]?port ?[0-9]+[)\]]?(?![0-9.])|\[[0-9]+\])"
_LABEL = (
    r"(?:reference|ref\.?|system|(?:re)?normali[sz](?:ing|ation)|port ?\[?[0-9]*\]?:?) (?:impedances?|resistance)"
    r"|(?:bezugs|referenz|system)(?:impedanz|widerstand)"
    r"|\bport ?(?:[0-9]+[ :,]+)?z(?:_?0)?\b|\b[zr]_?(?:ref|port)\b|\bz_?[0o](?:[1-9](?= ?=))?\b"
    r"|(?:normali[sz]ed|referenced|referred) to"
)
_LINK = rf"(?:(?: for| of| at)?[ :]*{_PORT}|(?: for| of| at) (?:all|both|each) ports?)?(?: is| was| of)?(?: set to)?"
_VALUE = (
    rf"(?:\((?P<real>{_AMOUNT}), ?(?P<paired>[+-]?{_AMOUNT})\)"
    rf"|(?P<ohms>[0-9]+,[0-9]+(?= ?k?{_OHMS})|{_AMOUNT})"
    rf"(?: ?(?P<sign>[+-]) ?(?:j ?(?P<after_j>{_AMOUNT})|(?P<before_j>{_AMOUNT}) ?[ij]))?(?P<kilo> ?k{_OHMS})?)"
)
_LABELLED = re.compile(
    rf"(?P<label>(?:{_LABEL})(?: ?[(\[]{_OHMS}[)\]])?{_LINK})[ :=]*{_VALUE}", re.IGNORECASE
)
_OF_A_PORT = re.compile(rf"(?P<label>\bport ?[0-9]+) ?[:=] ?{_VALUE}", re.IGNORECASE)
_PORT_NUMBER = re.compile(r"(?:port ?|\[|z_?[0o])([1-9][0-9]?)", re.IGNORECASE)
_OF_A_STANDARD = re.compile(r"\b(?:cal\w* ?kit|offset|delay|open|short)\b", re.IGNORECASE)
_MENTION = re.compile(
    rf"(?<![\w.])({_AMOUNT})[ -]?{_OHMS}|(?:impedance|\bterm\b|^[RZ]\b)[ :=]*({_AMOUNT})", re.IGNORECASE
)
# As in "Measurement: S21" or "re:S21 im:S21".
_PARAMETER = re.compile(
    r"\b(?:measurements?|parameters?|trace|re|im|db|mag|ang)[ :=]*S([1-9])([1-9])\b", re.IGNORECASE
)


class StatedImpedance(NamedTuple):
    line: int
    ohms: complex
    port: int | None = None  # where the comment names one


def stated_impedances(comment: str, line: int) -> list[StatedImpedance]:
    first = _LABELLED.search(comment)
    if first is None or _OF_A_STANDARD.search(comment[: first.start()]):  # a kit's standards have a Z0 too
        return []
    rest = comment[first.end() :]
    others = list(_LABELLED.finditer(rest))
    if not others and re.search(_PORT, first[0], re.IGNORECASE):
        others = list(_OF_A_PORT.finditer(rest))
    return [StatedImpedance(line, _impedance(stated), _port(stated["label"])) for stated in (first, *others)]


def _impedance(stated: re.Match[str]) -> complex:
    if stated["real"]:
        return complex(float(stated["real"]), float(stated["paired"]))
    resistance = float(stated["ohms"].replace(",", "."))
    reactance = 0.0
    if stated["sign"]:
        reactance = float(stated["sign"] + (stated["after_j"] or stated["before_j"]))
    return complex(resistance, reactance) * (1000 if stated["kilo"] else 1)


def _port(label: str) -> int | None:
    port = _PORT_NUMBER.search(label)
    return int(port[1]) if port else None


def mentioned_impedances(comment: str) -> list[float]:
    """Those of "75 ohm system" and the like, which may be the ports' or the item's."""
    return [float(before or after) for before, after in _MENTION.findall(comment)]


def named_parameters(comment: str) -> list[tuple[int, int]]:
    """The row and column of each S-parameter that the file is said to hold."""
    return [(int(row), int(column)) for row, column in _PARAMETER.findall(comment)]
