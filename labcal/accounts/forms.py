from typing import Unpack, cast

from django import forms
from django.contrib.auth import forms as auth_forms
from django.contrib.auth.password_validation import validate_password
from django.utils import timezone

from labcal.accounts import services
from labcal.accounts.countries import UNKNOWN, country_names, is_country
from labcal.accounts.credentials import code_device
from labcal.accounts.models import Customer, Laboratory, Language, User
from labcal.accounts.selectors import procedure_titles
from labcal.accounts.validators import validate_time_zone
from labcal.common.forms import FormOptions, PageForm, Posted, RecordForm
from labcal.common.pictures import check_picture


class SignInForm(auth_forms.AuthenticationForm):
    code = forms.CharField(
        required=False,
        help_text="Only if you use two-step sign-in.",
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"}),
    )

    def confirm_login_allowed(self, user: User) -> None:
        super().confirm_login_allowed(user)
        if (device := code_device(user)) and not device.verify_token(self.cleaned_data.get("code", "")):
            raise forms.ValidationError("Enter the current code from your authenticator app.")


class SetPasswordForm(auth_forms.SetPasswordForm):
    user: User

    def save(self, commit: bool = True) -> User:
        return services.reset_password(
            user=self.user, password=self.cleaned_data["new_password1"], actor=self.user
        )


class ChangePasswordForm(auth_forms.PasswordChangeForm):
    user: User

    def save(self, commit: bool = True) -> User:
        return services.set_password(user=self.user, password=self.cleaned_data["new_password1"])


def _country_choices() -> list[tuple[str, str]]:
    return [(UNKNOWN, "Choose…"), *country_names().items()]


class CountryField(forms.TypedChoiceField):
    def __init__(self, *, required: bool = True) -> None:
        super().__init__(
            choices=_country_choices,
            required=required,
            empty_value=UNKNOWN,
            help_text="Digital certificates state it, and PTB's checks refuse one without it.",
        )


class FirstStartForm(PageForm):
    SECTIONS = {
        "The laboratory": ("laboratory", "address", "country", "time_zone", "public_address"),
        "You": ("name", "username", "password"),
        "In a small laboratory": ("is_manager", "is_technician", "allow_self_approval", "procedures"),
    }
    laboratory = forms.CharField(label="Name of the laboratory", max_length=200)
    address = forms.CharField(widget=forms.Textarea)
    country = CountryField(required=False)
    time_zone = forms.CharField(
        initial="UTC",
        validators=[validate_time_zone],
        help_text="Such as Europe/Warsaw.",
        widget=forms.TextInput({"data-time-zone": ""}),
    )
    public_address = forms.URLField(
        required=False,
        max_length=200,
        assume_scheme="https",
        help_text="The web address at which customers will reach labcal. Each certificate's QR code leads there.",
    )
    name = forms.CharField(label="Your full name", max_length=150)
    username = forms.CharField(max_length=150)
    password = forms.CharField(
        widget=forms.PasswordInput(render_value=True),
        strip=False,
        validators=[validate_password],
        help_text="At least 10 characters.",
    )
    is_manager = forms.BooleanField(label="I am also the quality manager", required=False)
    is_technician = forms.BooleanField(label="I am also a technician", required=False)
    allow_self_approval = forms.BooleanField(
        label="Managers may approve their own work",
        required=False,
        help_text="For a laboratory of one person.",
    )
    procedures = forms.MultipleChoiceField(
        label="Procedures that I am authorised for",
        choices=lambda: procedure_titles().items(),
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text="Only if you are both the quality manager and a technician.",
    )

    def clean_procedures(self) -> list[str]:
        procedures: list[str] = self.cleaned_data["procedures"]
        if procedures and not (self.cleaned_data["is_manager"] and self.cleaned_data["is_technician"]):
            raise forms.ValidationError(
                "Only a quality manager can authorise, and only a technician can be authorised."
                " Tick both roles, or no procedure."
            )
        return procedures


class ForgottenForm(PageForm):
    email = forms.EmailField(label="E-mail")


class CustomerForm(RecordForm):
    class Meta:
        model = Customer
        fields = ["name", "contact", "email", "address", "decision_rule", "language"]

    language = forms.ChoiceField(
        label="Language of certificates",
        choices=[("", "The laboratory's usual one"), *Language.choices],
        required=False,
    )


class UserForm(RecordForm):
    class Meta:
        model = User
        fields = ["name", "username", "email", "is_technician", "is_manager", "is_administrator", "is_active"]
        help_texts = {
            "is_technician": "Measures, with the procedures that a manager authorises.",
            "is_manager": "Reviews and signs certificates, and keeps the standards and procedures.",
            "is_administrator": "Keeps the accounts and the signing key. Cannot sign.",
        }


class CustomerUserForm(RecordForm):
    class Meta:
        model = User
        fields = ["name", "username", "email", "is_active"]


class NumberFormatForm(RecordForm):
    class Meta:
        model = User
        fields = ["decimal_mark"]
        help_texts = {
            "decimal_mark": (
                "You can type a decimal point or a decimal comma. This choice only decides a number that could be"
                " read both ways, such as 1,234."
            )
        }


class TokenForm(PageForm):
    name = forms.CharField(label="What it is for", max_length=100)


class CodeForm(PageForm):
    code = forms.CharField(label="The code that the app now shows", max_length=10)


class AuthorisationForm(PageForm):
    procedures = forms.MultipleChoiceField(
        choices=lambda: procedure_titles().items(), widget=forms.CheckboxSelectMultiple
    )
    valid_from = forms.DateField(initial=timezone.localdate)
    valid_until = forms.DateField(required=False)


class EndForm(PageForm):
    valid_until = forms.DateField(label="Last day", initial=timezone.localdate)


class LaboratoryForm(RecordForm):
    SECTIONS = {
        "Who you are": ("name", "contact", "country", "time_zone", "address"),
        "Certificates": (
            "number_format",
            "language",
            "paper_size",
            "public_address",
            "accreditation",
            "logo_file",
            "remove_logo",
        ),
        "Policies": ("valid_to_month_end", "allow_self_approval", "approvers_need_totp"),
    }
    country = CountryField()
    public_address = forms.URLField(
        required=False,
        max_length=200,
        assume_scheme="https",
        help_text="Where QR codes and e-mailed links lead.",
    )
    logo_file = forms.ImageField(label="Logo", required=False, help_text="PNG or JPEG, up to 1 MB.")
    remove_logo = forms.BooleanField(required=False)

    class Meta:
        model = Laboratory
        fields = [
            "name",
            "contact",
            "public_address",
            "country",
            "address",
            "accreditation",
            "number_format",
            "language",
            "paper_size",
            "time_zone",
            "valid_to_month_end",
            "allow_self_approval",
            "approvers_need_totp",
        ]
        help_texts = {"accreditation": "Printed only on certificates with a result in the accredited scope."}

    def __init__(self, *posted: Posted, **options: Unpack[FormOptions]) -> None:
        super().__init__(*posted, **options)
        if self.instance.logo_id is None:
            self.fields["remove_logo"].widget = forms.HiddenInput()
        # Any two letters could once be typed, and they must not stand in the way of another change.
        code = self.instance.country
        if code != UNKNOWN and not is_country(code):
            country = cast(CountryField, self.fields["country"])
            country.choices = [*_country_choices(), (code, f"{code} (not a code of ISO 3166)")]

    def clean_logo_file(self) -> tuple[str, bytes] | None:
        if not (upload := self.cleaned_data["logo_file"]):
            return None
        content = upload.read()
        check_picture(content)
        return upload.name, content
