"""What the names in a certificate suggest, in the languages that its issuers write."""

import re

from procedures.references.functions import FUNCTIONS


def _any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns), re.IGNORECASE)


RANGE = _any_of("range|faixa|bereich|zakres|gamme|rango|alcance|диапазон|діапазон|предел")
NOMINAL = _any_of(r"nominal|nennwert|sollwert|номина|номіна|\bsetting|set ?(?:value|point)|einstellwert")
REFERENCE = _any_of(
    "reference ?value|calibration ?value|applied|bezugswert|referenzwert|valor de referência|wartość odniesienia"
)
INDICATION = _any_of(r"indicat|display|\breading|anzeige|angezeigt|indicaç|leitura|wskazani|показан")
MEASURED = _any_of(
    "measured|messwert|gemessen|medido|mesurée|zmierzon|измерен|виміря|true value|actual value"
)
TRUE_VALUE = _any_of("(?:true|conventional|standard) value|(?:richtiger|wahrer) wert|valor verdadeiro")
READING = _any_of(r"\breading|leitura")  # of the item, or of the meter that measured it
BESIDE = _any_of(r"resolution|auflösung|\bMPE\b|specification|grenz|previous|\b(?:min|max)(?:imum)?\b")
GENERAL = _any_of("(?:measured |true )?value|results?|(?:mess)?wert|valor|valeur")
FREQUENCY = _any_of("frequen|frequên|fréquen|frecuen|częstotliwo|частот")
TEMPERATURE = _any_of("temp[eé]rat|температур")
FREEDOM = _any_of(
    r"degrees? ?of ?freedom|freiheitsgrad|graus de liberdade|degrés de liberté|stopni\w* swobody|\bdof\b",
    r"\b[νv][ _]?eff?\b",
)
STATISTIC = _any_of("limit|toleran|standard deviation|standardabweichung")
UNCERTAINTY = _any_of(r"uncertaint|unsicherheit|incerteza|incertitude|incertidumbre|niepewno|\bU ?\(k ?=")
STANDARD_UNCERTAINTY = _any_of("standard ?(?:measurement |mess)?(?:uncertaint|unsicherheit)")
COVERAGE_FACTOR = _any_of("coverage ?factor|erweiterungsfaktor|fator de abrangência")

# These two have one sign by definition. Every other word for a difference is used with both.
CORRECTION = _any_of("correction|korrekt(?:ion|ur)|correção|corrección|poprawka|поправка")
ERROR_OF_INDICATION = _any_of(
    "error of (?:the )?(?:indication|setting)|indication error|anzeigeabweichung|erro de indicação",
    "erreur d.indication|błąd wskazania",
)
DIFFERENCE = _any_of(
    r"error|deviation|differen|abweichung|fehler|\berro\b|erreur|écart|desvi|diferen|błąd|odchy|погрешн|похибк",
    r"отклонен|відхилен|(?<!tan)(?<!tan )(?<!tg)(?<!tg )δ",
)
FROM_NOMINAL = _any_of(r"(?:from|to|vom|zum|d[oe]l?|od|от|від)\s.{0,12}(?:nominal|nennwert|номина|номіна)")
OF_THE_RANGE = _any_of(
    r"of (?:the )?(?:range|span)|full[ -]?scale|\bFS\b|endwert|\bv\. ?E\b|(?:vom|des) (?:mess)?bereich"
)
FACTOR = _any_of("factor|faktor|fator|facteur|coefficient|koeffizient|współczynnik")
# “AC/DC multimeter” only names an instrument's functions.
_OF_BOTH = r"\W*(?:voltage|current|resistance|source|[ck]alibrator|\w*meter)(?!.{0,20}(?:differen|transfer))"
AC_DC = _any_of(rf"\b(?:AC|RF|CA)\W{{1,3}}(?:DC|CC)\b(?!{_OF_BOTH})", "transfer ?differen")

LOSSES = {
    "loss_tangent": _any_of(
        r"loss (?:tangent|factor)|dissipation factor|verlustfaktor|\b(?:tan|tg) ?(?:δ|delta)"
    ),
    "series_resistance": _any_of(r"series resistance|serienwiderstand|\bESR\b"),
}

SUPPLY = _any_of(r"mains|netz|supply|\bline\b|\brede\b")
NOT_THE_SIGNAL = _any_of(
    SUPPLY.pattern, "sampl(?:ing|e rate)|abtast|bandwidth|bandbreite|filter|revers|umpol|clock"
)
ALTERNATING = _any_of("wechsel(?:spann|strom)|alternat(?:ing|if|ive)|alternad|przemienn|переменн|змінн")
DIRECT = _any_of(r"\b(?:DC[VI]?|VDC)\b|gleich(?:spann|strom)|direct (?:current|voltage)|постоянн|постійн")
_METER = _any_of(
    r"(?<!potentio)(?<!para)(?<!dia)(?:meter|mètre|metro)\b|\bDMM\b|tester|bridge|analy[sz]er|counter",
    r"oscilloscope|messgerät|messbrücke|miernik|метр\b",
)
_SOURCE_NAMED_LIKE_A_METER = _any_of("[ck]alibrator|resistance thermometer|widerstandsthermometer")
_SOURCE = _any_of(
    "source|generator|resistor|shunt|decade|capacitor|inductor|zener|(?:voltage|resistance) standard",
    "quelle|widerstand|dekade|kondensator|rezystor|резистор|мера|міра",
)
OF_ANOTHER_THING = _any_of(
    "reference (?:standard|resistor)|(?:bezugs|referenz)(?:normal|widerstand)",
    "junction|vergleichsstelle|dew ?point|taupunkt",
)
OF_THE_ITEM = _any_of(r"reference|bezug|referenz|bath|bad\b|banho|item|object|objekt|gegenstand")
EXTREME = _any_of(r"\b(?:min|max)(?:imum|imal\w*)?\b", r"temperature(?:min|max)", "lowest|highest")
SPREAD = _any_of("stabil|toleran|variation|uncertaint|gradient|schwankung|coefficient|heating|erwärmung")

BEFORE = _any_of(
    r"as[ -]?(?:found|received)|(?:before|pre)[ -]?(?:the )?(?:adjust|repair)|vor (?:der )?(?:justa|justi|repar)",
    "antes d[oe]l? ajuste|przed (?:adiustac|regulac)",
)
AFTER = _any_of(
    r"as[ -]?(?:left|returned)|(?:after|post)[ -]?(?:the )?(?:adjust|repair)|nach (?:der )?(?:justa|justi|repar)",
    "(?:após o|depois do|después del) ajuste|po (?:adiustac|regulac)",
)

_CONDUCTORS = r"[ -]?(?:wires?|terminal|pol(?:e|ig)?\b|leiter|draht|fios|fils|hilos|przewod|провод|w\b)"
_WIRINGS = {
    "2-wire": _any_of(rf"\b(?:2|two|zwei|dois|deux|dwu|двух){_CONDUCTORS}"),
    "3-wire": _any_of(rf"\b(?:3|three|drei|três|trois|trój|трёх){_CONDUCTORS}"),
    "4-wire": _any_of(rf"\b(?:4|four|vier|quatro|quatre|cztero|четырёх){_CONDUCTORS}"),
}
_WATTS = re.compile(r"[0-9] W\b")
_DIRECTIONS = {
    "source": _any_of(r"\bsourc(?:e|ing)\b|\boutput\b|\bgeben\b"),
    "measure": _any_of(r"\bmeasure\b|measuring (?:function|mode)|\bmessfunktion"),
}
_FUNCTIONS = {
    function.name: _any_of(*(rf"\b{re.escape(name)}\b" for name in (function.name, *function.aliases)))
    for function in FUNCTIONS
}


def _the_only(patterns: dict[str, re.Pattern[str]], texts: list[str]) -> str:
    """The key of the pattern that matches, in the first of the texts that exactly one pattern matches."""
    for words in texts:
        named = [name for name, pattern in patterns.items() if pattern.search(words)]
        if len(named) == 1:
            return named[0]
    return ""


def wiring_in(texts: list[str]) -> str:
    return _the_only(_WIRINGS, [_WATTS.sub("", words) for words in texts])


def direction_in(texts: list[str]) -> str:
    return _the_only(_DIRECTIONS, texts)


def direction_of_item(names: str) -> str:
    """Whether an item of this name measures or is a source. Empty if the name does not tell."""
    if _SOURCE_NAMED_LIKE_A_METER.search(names):
        return "source"
    if _METER.search(names):
        return "measure"
    return "source" if _SOURCE.search(names) else ""


def function_in(texts: list[str], among: list[str]) -> str:
    return _the_only({name: _FUNCTIONS[name] for name in among}, texts)


def stage_in(texts: list[str]) -> str:
    return _the_only({"as-found": BEFORE, "as-left": AFTER}, texts)
