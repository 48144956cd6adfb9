"""The page on which a certificate is typed, with a row for each value."""

from collections.abc import Mapping
from functools import cached_property

from django import forms
from django.http import QueryDict

from labcal.accounts.models import User
from labcal.equipment.certificate_forms import CertificateForm, ValueRows
from labcal.equipment.models import CertifiedValue

MOST_OFFERED = 200  # more would pass the limit on a request's fields, and nobody types them
MOST_NAMED = 10
RARE = ("variant", "direction", "frequency_to", "probability", "dof", "limit", "as_found", "temperature")


class TypedCertificateForm(CertificateForm):
    """Cleans to the certificate's fields and its `values`. Nothing is left out unless the user says so."""

    no_values = forms.BooleanField(
        label="This certificate has no values",
        required=False,
        help_text="Tick it for a bridge that only compares, for example.",
    )

    def __init__(
        self,
        posted: QueryDict | None = None,
        files: Mapping[str, object] | None = None,
        *,
        user: User,
        points: list[dict[str, str]],
        initial: Mapping[str, str],
    ) -> None:
        super().__init__(posted, files, user=user, initial=initial)
        self.too_many_points = len(points) > MOST_OFFERED
        self.points = [] if self.too_many_points else points
        options = {"user": user, "empty_permitted": True}
        self.rows = ValueRows(posted, initial=self.points or [{}], form_kwargs=options)
        self.unfilled: list[int] = []  # the offered rows that the user must agree to skip

    @property
    def unfilled_key(self) -> str:
        """What the tick to skip rows sends, so that it holds only for the rows that the user was told of."""
        return ",".join(map(str, self.unfilled))

    @property
    def skips_unfilled(self) -> bool:
        return self.data.get("skip") == self.unfilled_key

    @cached_property
    def unused_columns(self) -> set[str]:
        """The rare columns that have neither a value nor an error in any row."""
        return {name for name in RARE if not any(row[name].value() or row[name].errors for row in self.rows)}

    def clean(self) -> dict[str, object]:
        super().clean()
        fields = self.cleaned_data
        if not self.rows.is_valid():
            raise forms.ValidationError("Please correct the marked values.")
        values = [row for row in self.rows.cleaned_data if row]
        if fields.pop("no_values"):
            if values:
                raise forms.ValidationError(
                    {"no_values": "There are values below. Remove them, or untick this."}
                )
        elif not values and not fields["meets_specification"]:
            raise forms.ValidationError(
                "No value is filled in. Enter the values, or tick that the standard meets its specification"
                " or that this certificate has no values."
            )
        else:
            self._report_unfilled()
        return {**fields, "values": values}

    def _report_unfilled(self) -> None:
        offered = self.rows.forms[: len(self.points)]
        self.unfilled = [index for index, row in enumerate(offered) if not row.has_changed()]
        if not self.unfilled or self.skips_unfilled:
            return
        names = [str(CertifiedValue(**self.points[index])) for index in self.unfilled[:MOST_NAMED]]
        if len(self.unfilled) > MOST_NAMED:
            names.append(f"and {len(self.unfilled) - MOST_NAMED} more")
        raise forms.ValidationError(
            f"These points of the last certificate are not filled in: {'; '.join(names)}."
            " Fill them in, or tick the box under the table to leave them out."
        )
