import re

import polib
import pytest
from django.conf import settings

from labcal.accounts.services import update_customer
from labcal.budgets.figures import RULES
from labcal.calibrations import sentences
from labcal.certificates import amendments, coverage, lines, plots, results, snapshots, wording
from labcal.certificates.files import content_of
from labcal.common.errors import Refused
from procedures.catalog import PROCEDURES
from procedures.references.functions import FUNCTIONS
from tests.support.work import text_of


@pytest.mark.parametrize("language", wording.SECOND_LANGUAGES)
def test_every_printed_phrase_is_translated_and_compiled(db, language):
    folder = settings.ASSETS / "templates/certificates"
    template = "".join(path.read_text() for path in (folder / "certificate.html", *folder.glob("parts/*")))
    printed = {
        *re.findall(r'{% (?:beside|under) "(.*?)"', template),
        *(phrase for procedure in PROCEDURES.values() for phrase in wording.phrases_of(procedure)),
        *(function.name for function in FUNCTIONS),
        *(*RULES.values(), *amendments.TEXTS.values(), snapshots.MEANING, plots.BETWEEN, plots.BEYOND),
        *(*results.HEADINGS, *filter(None, lines.STATES.values()), sentences.GENERAL),
        *(coverage.WHAT_U_IS, coverage.ABOUT, coverage.OVER, coverage.AT_LEAST),
    }
    source = polib.pofile(settings.LOCALE_PATHS[0] / language / "LC_MESSAGES/django.po")
    translated = {entry.msgid: entry.msgstr for entry in source.translated_entries()}
    assert not printed - set(translated)
    assert wording.catalogue(language) == translated
    for english, text in translated.items():
        assert set(wording.PLACEHOLDER.findall(english)) == set(wording.PLACEHOLDER.findall(text))


@pytest.mark.parametrize(
    ("language", "title", "page"),
    [
        ("uk", "Сертифікат калібрування", "Сторінка 1 з"),
        ("pl", "Świadectwo wzorcowania", "Strona 1 z"),
        ("ru", "Сертификат калибровки", "Страница 1 из"),
        ("de", "Kalibrierschein", "Seite 1 von"),
    ],
)
def test_the_customers_language_stands_beside_english_with_its_decimal_sign(
    bench, issue, manager, language, title, page
):
    bench.customer = update_customer(actor=manager, customer=bench.customer, language=language)
    certificate = issue(bench.capacitor())
    text = text_of(content_of(certificate, "pdf"))
    for words in ("Calibration certificate", title, page, "(100,033 ± 0,022) nF, k = 2", "100,4 kPa"):
        assert words in text
    assert b">100.033<" in content_of(certificate, "xml")


def test_a_correction_reaches_only_later_certificates(bench, issue, manager, signed_in):
    bench.customer = update_customer(actor=manager, customer=bench.customer, language="pl")
    earlier, client = issue(bench.capacitor()), signed_in(manager)
    form = client.get("/wording/pl/").context["form"]
    client.post(
        "/wording/pl/", {**{f.html_name: f.value() for f in form}, form["Customer"].html_name: "<b>Klient"}
    )
    later = issue(bench.capacitor())
    assert ["<b>Klient" in text_of(content_of(certificate, "pdf")) for certificate in (earlier, later)] == [
        False,
        True,
    ]


def test_a_correction_must_keep_its_placeholders(manager):
    with pytest.raises(Refused, match=r"must have \{number\}"):
        wording.correct(
            actor=manager, language="de", texts={"This certificate replaces No. {number}.": "Ersatz."}
        )
