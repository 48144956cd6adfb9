from collections.abc import Mapping

from django import forms

from labcal.accounts.models import User
from labcal.common.forms import PageForm
from labcal.importers.dates import DATE_ORDERS
from labcal.importers.text import CODE_PAGES
from labcal.onboarding.headings import FIELDS
from labcal.onboarding.sheets import Sheet


class RowsForm(PageForm):
    """What the file is, and a field `column_N` for each of its columns."""

    SECTIONS = {
        "The file": ("kind", "sheet", "date_order", "decimal_mark", "encoding", "skip_hidden"),
        "What its columns hold": ("column_",),
    }
    kind = forms.ChoiceField(label="The rows are", choices=[(kind, kind.title()) for kind in FIELDS])
    date_order = forms.ChoiceField(choices=[("", "From the file"), *DATE_ORDERS.items()], required=False)
    encoding = forms.ChoiceField(choices=[("", "From the file"), *CODE_PAGES.items()], required=False)
    decimal_mark = forms.ChoiceField(
        choices=[("", "From the file"), (".", "Point"), (",", "Comma")], required=False
    )
    skip_hidden = forms.BooleanField(label="Leave out the hidden rows", required=False)

    def __init__(self, posted: Mapping[str, str], *, user: User, kind: str, sheet: Sheet) -> None:
        super().__init__(posted, user=user)
        if not sheet.hidden_lines:
            del self.fields["skip_hidden"]
        if len(sheet.names) > 1:
            self.fields["sheet"] = forms.ChoiceField(
                choices=[(name, name) for name in sheet.names], required=False
            )
        choices = [("", "Not imported"), *((name, names[0]) for name, names in FIELDS[kind].items())]
        for number, heading in enumerate(sheet.headings):
            label = heading or f"Column {number + 1}"
            self.fields[f"column_{number}"] = forms.ChoiceField(label=label, choices=choices, required=False)
