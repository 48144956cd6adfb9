from typing import ClassVar, Self

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.validators import RegexValidator
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django_otp.plugins.otp_totp.models import TOTPDevice

from labcal.accounts.two_step_keys import encrypted_key, plain_key
from labcal.accounts.validators import validate_number_format, validate_time_zone
from labcal.common.access import Role, Roles
from labcal.common.models import StoredFile, Versioned


class DecisionRule(models.TextChoices):
    SIMPLE = "simple", "Simple acceptance"
    GUARD_BAND = "guard-band", "Guard band, w = U"
    NON_BINARY = "non-binary", "Non-binary with guard band, w = U"
    RSS = "rss", "Root-sum-square guard band"
    METHOD_6 = "method-6", "ANSI/NCSL Z540.3 method 6"


class Language(models.TextChoices):
    ENGLISH = "en", "English"
    UKRAINIAN = "uk", "English and Ukrainian"
    POLISH = "pl", "English and Polish"
    RUSSIAN = "ru", "English and Russian"
    GERMAN = "de", "English and German"


class Notation(models.TextChoices):
    PREFIX = "", "With a fitting prefix, as (520 ± 110) µV"
    PER_MILLION = "per-million", "Relative, as (52 ± 11) µV/V"
    PERCENT = "percent", "Relative, as (0.0052 ± 0.0011) %"


class LabelSize(models.TextChoices):
    """Width and height in millimetres."""

    BROTHER_ADDRESS = "", "62 × 29 mm (Brother DK-11209)"
    BROTHER_SMALL = "54x17", "54 × 17 mm (Brother DK-11204)"
    BROTHER_LONG = "90x29", "90 × 29 mm (Brother DK-11201)"
    DYMO_SMALL = "54x25", "54 × 25 mm (Dymo 11352)"
    DYMO_GENERAL = "57x32", "57 × 32 mm (Dymo 11354)"
    DYMO_ADDRESS = "89x28", "89 × 28 mm (Dymo 99010)"
    DYMO_LARGE = "89x36", "89 × 36 mm (Dymo 99012)"
    TWO_INCHES = "50.8x25.4", "2 × 1 in (Zebra and others)"


class Customer(Versioned):
    name = models.CharField(max_length=200, unique=True)
    address = models.TextField(blank=True)
    contact = models.CharField(max_length=200, blank=True)
    email = models.EmailField("e-mail", blank=True)
    decision_rule = models.CharField("agreed decision rule", max_length=20, choices=DecisionRule, blank=True)
    language = models.CharField(
        "language of certificates",
        max_length=5,
        choices=Language,
        blank=True,
        help_text="If not the laboratory's usual one.",
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("accounts:customer", args=[self.pk])


class User(AbstractBaseUser, Versioned):
    username = models.CharField(max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    name = models.CharField("full name", max_length=150)
    email = models.EmailField("e-mail", blank=True)
    is_active = models.BooleanField("active", default=True)
    is_technician = models.BooleanField("technician", default=False)
    is_manager = models.BooleanField("quality manager", default=False)
    is_administrator = models.BooleanField("administrator", default=False)
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, blank=True, related_name="users")
    decimal_mark = models.CharField(
        "number format",
        max_length=1,
        default=".",
        choices=[(".", "1,234.5 (decimal point)"), (",", "1.234,5 (decimal comma)")],
    )

    sign_in_epoch = models.PositiveIntegerField(default=0, editable=False)  # raising it ends all sign-ins
    link_epoch = models.PositiveIntegerField(default=0, editable=False)  # raising it ends all password links

    objects: ClassVar[BaseUserManager[Self]] = BaseUserManager()
    USERNAME_FIELD = "username"

    class Meta:
        ordering = ["name"]
        constraints = [
            models.CheckConstraint(
                condition=Q(customer=None) | Q(is_technician=False, is_manager=False, is_administrator=False),
                name="customer_user_has_no_staff_role",
                violation_error_message="A customer's user cannot also hold a role in the laboratory.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("accounts:user", args=[self.pk])

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        signed = f"{self.password}:{self.sign_in_epoch}"
        return salted_hmac("labcal.sign-in", signed, secret=secret, algorithm="sha256").hexdigest()

    @property
    def roles(self) -> Roles:
        held = {
            Role.TECHNICIAN: self.is_technician,
            Role.MANAGER: self.is_manager,
            Role.ADMIN: self.is_administrator,
            Role.CUSTOMER: self.customer_id is not None,
        }
        return frozenset(role for role, holds in held.items() if holds)


class Authorisation(Versioned):
    """A person may carry out a procedure between these dates."""

    user = models.ForeignKey(User, models.PROTECT, related_name="authorisations")
    procedure = models.CharField(max_length=80)
    valid_from = models.DateField()
    valid_until = models.DateField(null=True, blank=True)

    class Meta:
        ordering = ["procedure", "valid_from"]
        constraints = [
            models.CheckConstraint(
                condition=Q(valid_until=None) | Q(valid_until__gte=F("valid_from")),
                name="authorisation_ends_after_it_starts",
                violation_error_message="An authorisation cannot end before it starts.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.user}: {self.procedure}"


class Laboratory(Versioned):
    """The one row that holds the laboratory's profile and policies."""

    name = models.CharField(max_length=200)
    address = models.TextField()
    contact = models.CharField("telephone, e-mail, website", max_length=300, blank=True)
    country = models.CharField(
        "country code",
        max_length=2,
        default="ZZ",
        validators=[RegexValidator("^[A-Z]{2}$", "Use two capitals, such as PL.")],
        help_text="For digital certificates, such as PL. ZZ is unknown.",
    )
    accreditation = models.TextField("accreditation text", blank=True)
    logo = models.ForeignKey(StoredFile, models.PROTECT, null=True, blank=True, related_name="+")
    number_format = models.CharField(
        "certificate number format",
        max_length=60,
        default="{year}-{number:04}",
        validators=[validate_number_format],
        help_text="{number:04} is the running number, which never restarts; {year} is optional.",
    )
    language = models.CharField(
        "usual language of certificates", max_length=5, choices=Language, default=Language.ENGLISH
    )
    paper_size = models.CharField(max_length=10, default="A4", choices=[("A4", "A4"), ("Letter", "Letter")])
    notation = models.CharField("errors and uncertainties", max_length=12, choices=Notation, blank=True)
    label_size = models.CharField(max_length=12, choices=LabelSize, blank=True)
    time_stamp_url = models.URLField("time-stamp authority", blank=True)
    public_address = models.URLField(blank=True, help_text="Where QR codes and e-mailed links lead.")
    time_zone = models.CharField(
        max_length=60, default="UTC", validators=[validate_time_zone], help_text="Such as Europe/Warsaw."
    )
    valid_to_month_end = models.BooleanField(
        "standards stay valid to the end of their due month", default=False
    )
    allow_self_approval = models.BooleanField("managers may approve their own work", default=False)
    approvers_need_totp = models.BooleanField("approvers need two-step sign-in", default=False)
    is_sample = models.BooleanField(default=False, editable=False)

    class Meta:
        verbose_name_plural = "laboratories"
        constraints = [models.CheckConstraint(condition=Q(id=1), name="one_laboratory")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("accounts:laboratory")

    @classmethod
    def current(cls) -> "Laboratory":
        """The laboratory, or an unsaved one with the default policies until it is set up."""
        return cls.objects.filter(id=1).first() or cls(id=1)


class Token(models.Model):
    """An API token. Only its hash is kept."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name


class CodeDevice(TOTPDevice):
    """A user's authenticator app. Its secret is stored encrypted."""

    key: str

    class Meta:
        proxy = True

    def save(self, **options: object) -> None:
        self.key = encrypted_key(self.key)
        super().save(**options)

    @property
    def bin_key(self) -> bytes:
        return bytes.fromhex(plain_key(self.key))
