import hashlib
from collections.abc import Mapping
from typing import Any

from django import forms

from labcal.common.fields import FileField
from labcal.common.forms import PageForm


class ApprovalForm(PageForm):
    digest = forms.CharField(widget=forms.HiddenInput)
    password = forms.CharField(label="Your password", widget=forms.PasswordInput, strip=False)


class KeyForm(PageForm):
    content = FileField(label="PKCS#12 file (.p12 or .pfx)")
    password = forms.CharField(label="Its password", widget=forms.PasswordInput, required=False, strip=False)

    def clean_content(self) -> bytes:
        return self.cleaned_data["content"][1]


class BatchForm(PageForm):
    """It carries the digest of each record that the page showed."""

    digests = forms.JSONField(widget=forms.HiddenInput)
    password = ApprovalForm.base_fields["password"]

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
