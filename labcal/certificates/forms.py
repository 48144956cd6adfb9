from django import forms

from labcal.common.forms import PageForm


class ApprovalForm(PageForm):
    digest = forms.CharField(widget=forms.HiddenInput)
    password = forms.CharField(label="Your password", widget=forms.PasswordInput, strip=False)


class KeyForm(PageForm):
    content = forms.FileField(label="PKCS#12 file (.p12 or .pfx)")
    password = forms.CharField(label="Its password", widget=forms.PasswordInput, required=False, strip=False)

    def clean_content(self) -> bytes:
        return self.cleaned_data["content"].read()
