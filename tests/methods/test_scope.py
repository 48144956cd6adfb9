"""A line of the accredited scope must be able to match the results that it is meant for."""

import pytest
from django.urls import reverse

from labcal.common.errors import Refused
from labcal.methods.services import add_scope_line

LINE = {"quantity": "AC voltage", "unit": "V", "low": "1", "high": "10", "relative": "0.0001"}


@pytest.mark.parametrize(
    ("lowest", "highest", "field"), [("20000", "50", "frequency_to"), ("", "20000", "frequency")]
)
def test_a_band_that_holds_no_frequency_is_refused(manager, lowest, highest, field):
    with pytest.raises(Refused) as refusal:
        add_scope_line(actor=manager, **LINE, frequency=lowest, frequency_to=highest)
    assert refusal.value.field == field


@pytest.mark.parametrize(("lowest", "highest"), [("50", "20000"), ("0", "50"), ("50", "50"), ("50", "")])
def test_a_band_or_a_single_frequency_is_accepted(manager, lowest, highest):
    line = add_scope_line(actor=manager, **LINE, frequency=lowest, frequency_to=highest)
    assert (line.frequency, line.frequency_to) == (lowest, highest)


def test_a_new_line_starts_without_a_function(signed_in, manager):
    form = signed_in(manager).get(reverse("methods:new_line")).context["form"]
    assert next(iter(form.fields["quantity"].choices)) == ("", "Choose…")
