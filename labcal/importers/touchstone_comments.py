"""What the comments of a Touchstone file say of the impedance that its data is referred to."""

import re

_AMOUNT = r"[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]{1,3})?"
_OHMS = r"(?:ohms?|Ω)"
_PORT = r"(?:[(\[]?port ?[0-9]+[)\]]?(?![0-9.])|\[[0-9]+\])"
_LABEL = (
    r"(?:reference|ref\.?|system|port ?\[?[0-9]*\]?:?) (?:impedances?|resistance)|\bport ?z\b"
    r"|\bz_?(?:0|o|ref)(?:[1-9](?= ?=))?\b"
    rf"|(?:normali[sz]ed|referenced|referred) to(?![ :]*{_AMOUNT} ?(?:[mnpµu]?[ms]|dBm?)\b)"
)
_VALUE = (
    rf"(?:\((?P<real>{_AMOUNT}), ?(?P<paired>[+-]?{_AMOUNT})\)"
    rf"|(?P<ohms>[0-9]+,[0-9]+(?= ?k?{_OHMS})|{_AMOUNT})"
    rf"(?: ?(?P<sign>[+-]) ?(?:j ?(?P<after_j>{_AMOUNT})|(?P<before_j>{_AMOUNT}) ?[ij]))?(?P<kilo> ?k{_OHMS})?)"
)
_LABELLED = re.compile(
    rf"(?:{_LABEL})(?: ?[(\[]{_OHMS}[)\]])?(?:[ :]*{_PORT})?(?: is| of)?[ :=]*{_VALUE}", re.IGNORECASE
)
_OF_A_PORT = re.compile(rf"\bport ?[0-9]+ ?[:=] ?{_VALUE}", re.IGNORECASE)
_OF_A_STANDARD = re.compile(r"\b(?:cal\w* ?kit|offset|delay|open|short)\b", re.IGNORECASE)
_MENTION = re.compile(
    rf"(?<![\w.])({_AMOUNT})[ -]?{_OHMS}|(?:impedance|\bterm\b)[ :=]*({_AMOUNT})", re.IGNORECASE
)


def stated_impedances(comment: str) -> list[complex]:
    """In Ω: one for all ports, or one for each."""
    first = _LABELLED.search(comment)
    if first is None or _OF_A_STANDARD.search(comment[: first.start()]):  # a kit's standards have a Z0 too
        return []
    rest = comment[first.end() :]
    others = list(_LABELLED.finditer(rest))
    if not others and re.search(_PORT, first[0], re.IGNORECASE):
        others = list(_OF_A_PORT.finditer(rest))
    return [_impedance(stated) for stated in (first, *others)]


def _impedance(stated: re.Match[str]) -> complex:
    if stated["real"]:
        return complex(float(stated["real"]), float(stated["paired"]))
    reactance = float(stated["sign"] + (stated["after_j"] or stated["before_j"])) if stated["sign"] else 0
    return complex(float(stated["ohms"].replace(",", ".")), reactance) * (1000 if stated["kilo"] else 1)


def mentioned_impedances(comment: str) -> list[float]:
    """Those of "75 ohm system" and the like, which may be the ports' or the item's."""
    return [float(before or after) for before, after in _MENTION.findall(comment)]
