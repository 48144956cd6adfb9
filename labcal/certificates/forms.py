import hashlib
from collections.abc import Mapping
from typing import Any

from django import forms

from labcal.accounts.models import Laboratory
from labcal.common.fields import FileField
from labcal.common.forms import PageForm, ReasonForm


class SignatureForm(PageForm):
    password = forms.CharField(label="Your password", widget=forms.PasswordInput, strip=False)
    code = forms.CharField(
        label="The code that your app now shows",
        required=False,
        max_length=10,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"}),
        help_text="The laboratory requires two-step sign-in of its approvers.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        is_on_a_page = self.user is not None
        if is_on_a_page and not Laboratory.current().approvers_need_totp:
            del self.fields["code"]


class ApprovalForm(SignatureForm):
    digest = forms.CharField(widget=forms.HiddenInput)


class AmendmentForm(ReasonForm):
    misaddressed = forms.BooleanField(
        label="It was issued to the wrong customer",
        required=False,
        help_text=(
            "The amendment then goes to the instrument's present owner. Its reference, remarks, place, condition"
            " on receipt and accepted departures start empty, since they may speak of the first customer."
        ),
    )


class KeyForm(PageForm):
    content = FileField(label="PKCS#12 file (.p12 or .pfx)")
    password = forms.CharField(label="Its password", widget=forms.PasswordInput, required=False, strip=False)

    def clean_content(self) -> bytes:
        return self.cleaned_data["content"][1]


class AuthorityForm(PageForm):
    time_stamp_url = forms.URLField(
        label="Address of the time-stamp authority",
        required=False,
        max_length=200,
        assume_scheme="https",
        help_text="One that follows RFC 3161. Leave it empty in a laboratory that is offline.",
    )


class BatchForm(SignatureForm):
    """It carries the digest of each record that the page showed."""

    digests = forms.JSONField(widget=forms.HiddenInput)

    def clean_digests(self) -> dict[int, str]:
        try:
            return {int(pk[:18]): str(digest) for pk, digest in self.cleaned_data["digests"].items()}
        except (AttributeError, ValueError) as error:
            raise forms.ValidationError("Choose the calibrations again.") from error


class WordingForm(PageForm):
    """Its fields are named by their English phrases."""

    def __init__(self, *args: Any, phrases: Mapping[str, str], **kwargs: Any) -> None:
        super().__init__(*args, auto_id=False, **kwargs)
        for number, (english, text) in enumerate(phrases.items()):
            attributes = {"id": f"phrase-{number}", "rows": 3}
            widget = (
                forms.Textarea(attributes) if len(english) > 45 else forms.TextInput({"id": attributes["id"]})
            )
            self.fields[english] = forms.CharField(
                label=english, initial=text, required=False, max_length=2000, widget=widget
            )

    def add_prefix(self, field_name: str) -> str:
        return hashlib.sha256(field_name.encode()).hexdigest()[
            :12
        ]  # a browser would alter a phrase's line ends

    def clean(self) -> dict[str, Any]:
        return {
            "texts": {
                name: self.cleaned_data[name] for name in self.changed_data if name in self.cleaned_data
            }
        }
