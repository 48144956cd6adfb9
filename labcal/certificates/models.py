import json
import re
import secrets

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.db.models.functions import Coalesce
from django.urls import reverse

from labcal.accounts.models import Customer, Language
from labcal.calibrations.models import Session
from labcal.common.encryption import EncryptedBytes
from labcal.common.models import StoredFile, Versioned
from labcal.equipment.models import Instrument, StandardCertificate
from labcal.instrument_types.models import InstrumentType


def new_token() -> str:
    return secrets.token_urlsafe(16)


class Counter(models.Model):
    """The last running number. Its one row is locked while a certificate is issued."""

    last = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.last)


class Status(models.TextChoices):
    VALID = "valid"
    SUPERSEDED = "superseded"
    WITHDRAWN = "withdrawn"


class Certificate(models.Model):
    sequence = models.PositiveIntegerField(unique=True)
    number = models.CharField(max_length=80, unique=True)
    session = models.OneToOneField(Session, models.PROTECT, related_name="certificate")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="certificates")
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, blank=True, related_name="certificates")
    issued_on = models.DateField()
    measured_on = models.DateField()
    due_on = models.DateField(null=True, blank=True)
    verdict = models.CharField(max_length=20, blank=True)
    status = models.CharField(max_length=12, choices=Status, default=Status.VALID)
    replaces = models.OneToOneField("self", models.PROTECT, null=True, blank=True, related_name="replacement")
    public_token = models.CharField(max_length=40, unique=True, default=new_token, editable=False)
    # For one of the laboratory's own standards: the entry in the register that it became.
    registered_as = models.OneToOneField(
        StandardCertificate, models.PROTECT, null=True, editable=False, related_name="origin"
    )
    standards = models.ManyToManyField(Instrument, through="StandardUse", related_name="+")

    class Meta:
        ordering = ["-sequence"]
        indexes = [models.Index(fields=["status", "-sequence"])]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("certificates:detail", args=[self.pk])

    @property
    def item_name(self) -> str:
        """The instrument's present name, or the printed one if it has since gone to another owner."""
        if self.instrument.customer_id == self.customer_id:
            return str(self.instrument)
        item = json.loads(self.snapshot.text)["calibration"]["item"]
        return f"{item['description']} ({item['serial']})"

    @property
    def status_tone(self) -> str:
        return "good" if self.status == Status.VALID else "bad"

    @property
    def has_label(self) -> bool:
        return self.status == Status.VALID and "fail" not in self.verdict


class Snapshot(models.Model):
    """All that is printed and all that recomputes it. It is text, so that its hash holds on any database."""

    certificate = models.OneToOneField(Certificate, models.PROTECT, primary_key=True, related_name="snapshot")
    text = models.TextField()
    sha256 = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.sha256


class IssuedFile(models.Model):
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="files")
    kind = models.CharField(max_length=3)  # pdf or xml
    content = models.BinaryField()
    sha256 = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["certificate", "kind"], name="one_file_of_a_kind")]

    def __str__(self) -> str:
        return self.sha256


class StandardUse(models.Model):
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="uses")
    standard = models.ForeignKey(Instrument, models.PROTECT, related_name="+")
    standard_certificate = models.ForeignKey(StandardCertificate, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return f"{self.standard} in {self.certificate}"


class SigningKey(models.Model):
    """A key that seals PDFs. The newest one is used."""

    subject = models.CharField(max_length=500)
    self_signed = models.BooleanField()
    pkcs12 = EncryptedBytes()

    def __str__(self) -> str:
        return self.subject


class Correction(models.Model):
    """The laboratory's own translation of a phrase."""

    language = models.CharField(max_length=5, choices=Language)
    english = models.TextField()
    text = models.TextField()

    class Meta:
        verbose_name = "wording"

    def __str__(self) -> str:
        return f"“{self.english}” ({self.language})"


class OptionalColumn(models.TextChoices):
    SHARE = "share", "Per cent of tolerance"
    TUR = "tur", "Test uncertainty ratio (TUR)"
    LIMITS = "limits", "Limits of the reading"
    RISK = "risk", "Risk of a wrong verdict"


class Section(models.TextChoices):
    PLOT = "plot", "A plot of the results against their tolerances"
    NEW_PAGE = "new-page", "The results start on a new page"
    BUDGETS = "budgets", "An annex with each uncertainty budget"
    READINGS = "readings", "An annex with all readings"


USUAL_COLUMNS = (OptionalColumn.SHARE.value,)
USUAL_SECTIONS = (Section.PLOT.value,)
USUAL_COLOUR = "#102c42"
MOST_LUMINANCE = 0.183  # which gives the contrast of 4.5 to white paper that WCAG asks of text


def validate_colour(colour: str) -> None:
    if not re.fullmatch("#[0-9a-fA-F]{6}", colour):
        raise ValidationError("Give a colour as #102c42.")
    channels = (int(colour[start : start + 2], 16) / 255 for start in (1, 3, 5))
    red, green, blue = (((channel + 0.055) / 1.055) ** 2.4 for channel in channels)
    if 0.2126 * red + 0.7152 * green + 0.0722 * blue > MOST_LUMINANCE:
        raise ValidationError("Headings in this colour would be hard to read. Choose a darker one.")


def usual_columns() -> list[str]:
    return list(USUAL_COLUMNS)


def usual_sections() -> list[str]:
    return list(USUAL_SECTIONS)


class Layout(Versioned):
    """For one customer, for one instrument type, or with neither for all other certificates."""

    customer = models.ForeignKey(Customer, models.PROTECT, null=True, blank=True, related_name="+")
    instrument_type = models.ForeignKey(
        InstrumentType, models.CASCADE, null=True, blank=True, related_name="+"
    )
    columns = models.JSONField(default=usual_columns, blank=True)
    further_sections = models.JSONField(default=usual_sections, blank=True)
    cover_text = models.TextField(blank=True, max_length=2000)
    closing_text = models.TextField(blank=True, max_length=2000)
    colour = models.CharField(max_length=7, default=USUAL_COLOUR, validators=[validate_colour])
    mark = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="accreditation mark"
    )

    class Meta:
        verbose_name = "certificate layout"
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(customer=None) | Q(instrument_type=None),
                name="layout_for_a_customer_or_a_type",
                violation_error_message="A layout is for a customer or for an instrument type, and not for both.",
            ),
            models.UniqueConstraint(
                Coalesce("customer", 0, output_field=models.BigIntegerField()),
                Coalesce("instrument_type", 0, output_field=models.BigIntegerField()),
                name="one_layout_for_each",
                violation_error_message="There is a layout for this already. Change that one.",
            ),
        ]

    def __str__(self) -> str:
        return f"Layout for {self.customer or self.instrument_type or 'all other certificates'}"

    def get_absolute_url(self) -> str:
        return reverse("certificates:layout", args=[self.pk])

    @property
    def is_usual(self) -> bool:
        return not (self.customer_id or self.instrument_type_id)
