import json
import secrets

from django.db import models
from django.urls import reverse

from labcal.accounts.models import Customer, Language
from labcal.calibrations.models import Session
from labcal.common.encryption import EncryptedBytes
from labcal.equipment.models import Instrument, StandardCertificate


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
        """What its customer calls the instrument. After a sale that is what the certificate prints."""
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
    """The newest one signs."""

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
