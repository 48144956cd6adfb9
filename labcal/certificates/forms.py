import hashlib
from collections.abc import Mapping
from typing import Unpack

from django import forms

from labcal.accounts.models import Laboratory
from labcal.common.fields import FileField
from labcal.common.forms import FormOptions, PageForm, Posted, ReasonForm


class SignatureForm(PageForm):
    password = forms.CharField(label="Your password", widget=forms.PasswordInput, strip=False)
    code = forms.CharField(
        label="The code that your app now shows",
        required=False,
        max_length=10,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"}),
        help_text="The laboratory requires two-step sign-in of its approvers.",
    )

    def __init__(self, *posted: Posted, **options: Unpack[FormOptions]) -> None:
        super().__init__(*posted, **options)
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

    LONGEST_IN_ONE_LINE = 45

    def __init__(self, *posted: Posted, phrases: Mapping[str, str], **options: Unpack[FormOptions]) -> None:
        super().__init__(*posted, auto_id=False, **options)
        for number, (english, text) in enumerate(phrases.items()):
            widget: forms.Widget = forms.TextInput({"id": f"phrase-{number}"})
            if len(english) > self.LONGEST_IN_ONE_LINE:
                widget = forms.Textarea({"id": f"phrase-{number}", "rows": 3})
            self.fields[english] = forms.CharField(
                label=english, initial=text, required=False, max_length=2000, widget=widget
            )

    def add_prefix(self, field_name: str) -> str:
        """In HTML a field is named by a hash, because a browser would alter a phrase's line ends."""
        return hashlib.sha256(field_name.encode()).hexdigest()[:12]

    def clean(self) -> dict[str, dict[str, str]]:
        changed = [name for name in self.changed_data if name in self.cleaned_data]
        return {"texts": {name: self.cleaned_data[name] for name in changed}}
