"""A calibration's options and settings as the sentences of its certificate's method."""

from labcal.calibrations.record import Labelled, Sentence
from procedures.calibration.plan import SetUp
from procedures.gum.decimals import decimal
from procedures.references.quantity import number_text

GENERAL = "{what} was {value}."  # for a procedure that declares no sentence of its own


def general_sentence(stated: Labelled) -> Sentence:
    return {"phrase": GENERAL, "what": stated["label"], "value": f"{stated['text']} {stated['unit']}".strip()}


def method_sentences(set_up: SetUp) -> list[Sentence]:
    sentences: list[Sentence] = []
    for setting in set_up.procedure.settings:
        if text := set_up.settings.get(setting.name, "").strip():
            sentences.append({"phrase": setting.sentence or GENERAL, "what": setting.label, "value": text})
    for field in set_up.procedure.options:
        chosen = set_up.options.get(field.name)
        if chosen is None or (field.only_for_tolerances and not set_up.decision_rule):
            continue
        if isinstance(chosen, str):
            phrase = dict(field.sentences).get(chosen, GENERAL)
            value = dict(field.choices)[chosen]
        else:
            phrase = field.sentence or GENERAL
            unit = "" if field.choices else field.unit
            value = f"{number_text(decimal(chosen))} {unit}".strip()
        sentences.append({"phrase": phrase, "what": field.label, "value": value})
    return sentences
