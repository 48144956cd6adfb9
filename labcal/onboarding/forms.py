from django import forms

from labcal.common.forms import PageForm, QuantityField
from labcal.equipment.models import CertifiedValue
from labcal.importers.dates import DATE_ORDERS
from labcal.onboarding.spreadsheets import HEADINGS

ENCODINGS = {
    "": "From the file",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
}


class RowsForm(PageForm):
    kind = forms.ChoiceField(label="The rows are", choices=[(kind, kind.title()) for kind in HEADINGS])
    date_order = forms.ChoiceField(choices=[("", "From the file"), *DATE_ORDERS.items()], required=False)
    encoding = forms.ChoiceField(choices=list(ENCODINGS.items()), required=False)


class DigitalForm(PageForm):
    nominal = QuantityField(
        label="Nominal value", required=False, help_text="With its unit, where the file states none."
    )
    states = forms.ChoiceField(
        label="The results state",
        choices=[("", "What the table shows"), *CertifiedValue.STATES],
        required=False,
        help_text=(
            "The table goes by the names in the file. Check it: an error taken for a value is a wrong number."
        ),
    )
    valid_until = forms.DateField(required=False)
