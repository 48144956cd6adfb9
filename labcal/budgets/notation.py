"""A model in mathematical notation, as plain HTML: WeasyPrint has no MathML."""

import re
import unicodedata

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from procedures.gum import RequestError
from procedures.gum.expression import Call, Name, Node, Number, Product, Sum, walk
from procedures.gum.model import parse_model

_GREEK_NAMES = "alpha beta gamma delta epsilon eta theta kappa lambda mu nu rho sigma tau phi chi psi omega"
_GREEK = {
    spelt: unicodedata.lookup(f"GREEK {case} LETTER {name.replace('lambda', 'lamda')}")
    for name in _GREEK_NAMES.split()
    for case, spelt in (("SMALL", name), ("CAPITAL", name.title()))
}
_PARTS = {"re": "Re\xa0{}", "im": "Im\xa0{}", "magnitude": "|{}|", "phase": "arg\xa0{}"}  # of a complex input


def equation(text: str) -> SafeString:
    try:
        model = parse_model(text)
    except RequestError:
        return format_html("<code>{}</code>", text)
    return format_html(
        '<span class="equation" role="math" aria-label="{}">{}</span>',
        text,
        format_html_join(
            SafeString("<br>"), "{}{}", ((_left(name), _typeset(tree)) for name, tree in model.equations)
        ),
    )


def _left(name: str) -> SafeString:
    return format_html("{} = ", symbol(name)) if name else SafeString("")


def _parts_of(name: str) -> list[str]:
    """Its letter, and then its subscripts."""
    parts = name.split("_")
    if len(parts) > 1 and all(parts):
        return parts
    numbered = re.fullmatch(r"(\D+)([0-9]+)", name)
    return [numbered[1], numbered[2]] if numbered else [name]


def symbol(name: str) -> SafeString:
    """`R_s` with its subscript, `X1` likewise, and `alpha` as α."""
    whole, _, part = name.rpartition(".")
    if whole and part in _PARTS:
        return format_html(_PARTS[part], symbol(whole))
    base, *subscripts = _parts_of(name)
    letter = format_html("<var>{}</var>", _GREEK.get(base, base))
    if not subscripts:
        return letter
    return format_html("{}<sub>{}</sub>", letter, ",".join(_GREEK.get(part, part) for part in subscripts))


def _typeset(node: Node) -> SafeString:
    if isinstance(node, Name):
        return symbol(node.text)
    if isinstance(node, Number):
        return _number(node.text)
    if isinstance(node, Sum):
        return _sum(node)
    if isinstance(node, Product):
        return _product(node)
    assert isinstance(node, Call)
    return _call(node)


def _number(text: str) -> SafeString:
    mantissa, _, exponent = text.lower().partition("e")
    if not exponent:
        return format_html("{}", "π" if text == "pi" else text)
    power = re.sub(r"^\+?(-?)0*(?=.)", r"\1", exponent).replace("-", "−")
    return format_html("{}10<sup>{}</sup>", "" if mantissa == "1" else f"{mantissa}×", power)


def _sum(node: Sum) -> SafeString:
    # The space after a sign does not break, so a long equation folds before its signs.
    signs = [" +\xa0" if sign == "+" else " −\xa0" for sign, _ in node.terms]
    signs[0] = "−" if node.terms[0][0] == "-" else ""
    terms = [
        _bracketed(term) if isinstance(term, Sum) and (sign or term.terms[1:]) else _typeset(term)
        for sign, (_, term) in zip(signs, node.terms, strict=True)
    ]
    return format_html_join("", "{}{}", zip(signs, terms, strict=True))


def _product(node: Product) -> SafeString:
    above = [factor for sign, factor in node.factors if sign == "*"]
    below = [factor for sign, factor in node.factors if sign == "/"]
    if not below:
        return _factors(above)
    return format_html(
        '<span class="fraction"><span>{}</span><span>{}</span></span>', _factors(above), _factors(below)
    )


def _factors(factors: list[Node]) -> SafeString:
    if len(factors) == 1:
        return _typeset(factors[0])
    return format_html_join(
        " ·\xa0",
        "{}",
        ([_bracketed(factor) if isinstance(factor, Sum) else _typeset(factor)] for factor in factors),
    )


def _takes_an_exponent(base: Node) -> bool:
    """Whether it can be raised to a power without brackets."""
    if isinstance(base, Number):
        return "e" not in base.text.lower()
    return isinstance(base, Name) or (isinstance(base, Call) and base.function == "abs")


def _call(node: Call) -> SafeString:
    first = node.arguments[0]
    if node.function == "pow":
        base = _typeset(first) if _takes_an_exponent(first) else _bracketed(first)
        return format_html("{}<sup>{}</sup>", base, _typeset(node.arguments[1]))
    if node.function == "sqrt":
        return format_html(
            '<span class="root">{}<span class="radicand">{}</span></span>',
            _fence("√", first),
            _typeset(first),
        )
    if node.function == "abs":
        return format_html("{0}{1}{0}", _fence("|", first), _typeset(first))
    spellings = {"log": "ln", "log10": SafeString("log<sub>10</sub>"), "re": "Re", "im": "Im"}
    name = spellings.get(node.function, node.function)
    arguments = format_html_join(", ", "{}", ([_typeset(argument)] for argument in node.arguments))
    return format_html("{}{}{}{}", name, _fence("(", node), arguments, _fence(")", node))


def _bracketed(node: Node) -> SafeString:
    return format_html("{}{}{}", _fence("(", node), _typeset(node), _fence(")", node))


def _fence(mark: str, around: Node) -> SafeString:
    tall = any(isinstance(part, Product) and "/" in dict(part.factors) for part in walk(around))
    return format_html('<span class="tall">{}</span>' if tall else "{}", mark)
