"""A certificate's phrases in its second language: Django's translations, with the laboratory's corrections."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache

import polib
from django.conf import settings
from django.db import transaction
from django.utils import formats, translation

from labcal.accounts.models import Laboratory, Language, User
from labcal.audit import services as audit
from labcal.calibrations.record import Sentence
from labcal.certificates.models import Correction
from labcal.certificates.snapshot_data import WordingData
from labcal.common.access import MANAGER, require
from labcal.common.errors import Refused
from labcal.methods.selectors import all_procedures
from procedures.catalog.declaration import Procedure

SECOND_LANGUAGES = [code for code in Language.values if code != Language.ENGLISH]
PLACEHOLDER = re.compile(r"\{(\w+)\}")
FIGURE = re.compile(r"-?[\d.]+( \S+)?")


def _filled(phrase: str, values: Mapping[str, object]) -> str:
    return PLACEHOLDER.sub(lambda place: str(values.get(place[1], place[0])), phrase)


@dataclass(frozen=True)
class Wording:
    """The phrases of one language. A snapshot holds them, so that a later correction changes nothing issued."""

    language: str
    decimal_mark: str
    phrases: Mapping[str, str]

    def to_json(self) -> WordingData:
        return {"language": self.language, "decimal_mark": self.decimal_mark, "phrases": self.phrases}

    def both(self, english: str, **values: object) -> list[str]:
        """The phrase in English, and in the second language where that differs."""
        texts = dict.fromkeys([english, self.phrases.get(english, english)])
        return [_filled(text, values) for text in texts]

    def say(self, english: str) -> str:
        """The phrase in both languages, on one line."""
        return " / ".join(self.both(english))

    def sentence(self, stated: Sentence) -> list[str]:
        """The sentence in each language. Its value is translated if it is a phrase, or gets the decimal sign."""
        value = self.number(stated["value"]) if FIGURE.fullmatch(stated["value"]) else stated["value"]
        english = {"phrase": stated["phrase"], "what": stated["what"], "value": value}
        second = {part: self.phrases.get(text, text) for part, text in english.items()}
        return list(dict.fromkeys(_filled(parts["phrase"], parts) for parts in (english, second)))

    def number(self, text: str) -> str:
        """With the language's decimal sign and real minus signs. Only for text of numbers, units and signs."""
        return re.sub(r"(?<=\d)\.(?=\d)", self.decimal_mark, text).replace("-", "−")


def phrases_of(procedure: Procedure) -> Iterator[str]:
    """The phrases of the procedure's declaration that a certificate prints."""
    yield from (procedure.title, procedure.summary)
    yield from (condition.label for condition in procedure.conditions)
    yield from (setting.label for setting in procedure.settings)
    for option in procedure.options:
        yield option.label
        yield from filter(None, (option.sentence, *(text for _, text in option.sentences or option.choices)))
    yield from filter(None, (setting.sentence for setting in procedure.settings))
    for measurement in procedure.measurements:
        yield from (measurement.title, measurement.result_label)
        yield from filter(None, [measurement.applied_label])
        yield from (further.label for further in measurement.further)
        yield from (field.label for field in measurement.fields if field.name in measurement.shown)


@cache
def _shipped(language: str) -> dict[str, str]:
    source = polib.pofile(settings.LOCALE_PATHS[0] / language / "LC_MESSAGES" / "django.po")
    with translation.override(language):
        return {entry.msgid: translation.gettext(entry.msgid) for entry in source}


def catalogue(language: str) -> dict[str, str]:
    """Every phrase with its translation, which is empty for one of the laboratory's own that has none yet."""
    own = {phrase: "" for procedure in all_procedures() for phrase in phrases_of(procedure) if phrase}
    corrected = dict(Correction.objects.filter(language=language).values_list("english", "text"))
    shipped = _shipped(language)
    return {phrase: corrected.get(phrase, shipped.get(phrase, "")) for phrase in {**shipped, **own}}


def wording_in(language: str) -> Wording:
    phrases = catalogue(language) if language in SECOND_LANGUAGES else {}
    mark = formats.get_format("DECIMAL_SEPARATOR", lang=language)
    return Wording(language, mark, {phrase: text for phrase, text in phrases.items() if text})


@transaction.atomic
def correct(*, actor: User, language: str, texts: Mapping[str, str]) -> Laboratory:
    """`texts` are by the English phrase. An empty one goes back to the translation that came with labcal."""
    require(actor, MANAGER)
    laboratory = audit.lock(Laboratory.current())
    present = catalogue(language)
    for english, text in texts.items():
        if english not in present:
            raise Refused("No certificate has this phrase.", english)
        needed = PLACEHOLDER.findall(english)
        if text and set(PLACEHOLDER.findall(text)) != set(needed):
            kept = ", ".join(f"{{{name}}}" for name in needed) or "nothing"
            raise Refused(f"In braces this phrase must have {kept}.", english)
        if text != present[english]:
            Correction.objects.filter(language=language, english=english).delete()
            if text:
                Correction.objects.create(language=language, english=english, text=text)
            audit.log(
                actor=actor,
                record=laboratory,
                action=f"corrected the wording ({language})",
                before={english: present[english]},
                after={english: text},
            )
    return laboratory
