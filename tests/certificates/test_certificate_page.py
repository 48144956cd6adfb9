"""What a certificate's page tells the customer before the PDF is opened."""

import re

from django.utils.html import strip_tags


def facts_on(response):
    pairs = re.findall(r"<dt>(.*?)</dt>\s*<dd>(.*?)</dd>", response.text, re.DOTALL)
    return {term: strip_tags(description).strip() for term, description in pairs}


def test_an_adjusted_item_shows_that_it_failed_as_found(bench, issue, signed_in, customer_user):
    certificate = issue(bench.adjusted_multimeter())
    facts = facts_on(signed_in(customer_user).get(certificate.get_absolute_url()))
    assert facts["Verdict as found"] == "Fail"
    assert facts["Adjustment"] == "The linearity at 10 V."
    assert facts["Verdict as left"] == "Pass"
    assert "Verdict" not in facts


def test_an_item_that_was_not_adjusted_has_one_verdict(bench, issue, signed_in, customer_user):
    certificate = issue(bench.multimeter())
    facts = facts_on(signed_in(customer_user).get(certificate.get_absolute_url()))
    assert facts["Verdict"] == "Pass"
    assert not {"Verdict as found", "Adjustment", "Verdict as left"} & set(facts)
