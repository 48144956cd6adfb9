from django import forms

from labcal.common.forms import PageForm, QuantityField
from labcal.importers.dates import DATE_ORDERS
from labcal.onboarding.spreadsheets import HEADINGS


class RowsForm(PageForm):
    kind = forms.ChoiceField(label="The rows are", choices=[(kind, kind.title()) for kind in HEADINGS])
    date_order = forms.ChoiceField(choices=[("", "From the file"), *DATE_ORDERS.items()], required=False)


class DigitalForm(PageForm):
    nominal = QuantityField(
        label="Nominal value", required=False, help_text="With its unit, where the file states none."
    )
    valid_until = forms.DateField(required=False)
