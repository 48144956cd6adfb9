import math
from typing import NotRequired, TypedDict

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone

from labcal.accounts.models import Customer
from labcal.common.models import DecimalText, Versioned
from labcal.equipment.models import Instrument, StandardCertificate


class Recomputed(TypedDict):
    """A row of a nonconformity's analysis: one issued result, recomputed with the standard's new values."""

    certificate_id: int
    number: str
    customer_id: int | None
    customer: str
    item: str
    point: str
    old: str
    new: str  # empty where the new values do not say
    moved: float | None  # in multiples of U
    flipped: bool  # its verdict
    affected: bool  # false too, without `new`, where the manager judged its function unchanged
    function: NotRequired[str]  # that of the standard, if the result takes one function from it directly


class Nonconformity(Versioned):
    """A standard that came back changed, with what that did to issued results."""

    # The one that was relied on.
    certificate = models.ForeignKey(StandardCertificate, models.PROTECT, related_name="+")
    opened_on = models.DateField(default=timezone.localdate)
    description = models.TextField()
    since = models.DateField("results measured from", null=True, blank=True)
    # For each value that changed, the texts "point", "was" and "found".
    as_found = models.JSONField(default=list, editable=False, blank=True)
    analysis = models.JSONField(editable=False, blank=True)  # a list of Recomputed
    decision = models.TextField(blank=True)
    closed = models.BooleanField(default=False)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Nonconformity {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("quality:nonconformity", args=[self.pk])


class Telling(models.Model):
    """The record that a customer was told of a nonconformity."""

    nonconformity = models.ForeignKey(Nonconformity, models.PROTECT, related_name="tellings", editable=False)
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    on = models.DateField(default=timezone.localdate)
    note = models.TextField("how, and what was agreed")

    class Meta:
        verbose_name = "notice to a customer"
        ordering = ["on", "id"]

    def __str__(self) -> str:
        return f"{self.customer}, told on {self.on}"

    def get_absolute_url(self) -> str:
        return self.nonconformity.get_absolute_url()


class Check(models.Model):
    """An intermediate check, or with a reference value a comparison."""

    standard = models.ForeignKey(Instrument, models.PROTECT, related_name="checks", editable=False)
    point = models.CharField(
        "what was checked", max_length=100, help_text="Checks of one name and unit share a chart."
    )
    on = models.DateField(default=timezone.localdate)
    unit = models.CharField(max_length=30, blank=True)
    value = DecimalText()
    U = DecimalText("U", blank=True)
    reference = DecimalText(blank=True)
    reference_U = DecimalText("U of the reference", blank=True)

    class Meta:
        ordering = ["on", "id"]

    def __str__(self) -> str:
        return f"{self.point}, {self.on}"

    def clean(self) -> None:
        if self.reference and not (float(self.U or 0) or float(self.reference_U or 0)):
            raise ValidationError({"U": "A comparison needs the uncertainties, to give its En number."})

    @property
    def en(self) -> float | None:
        """The normalised error of a comparison. None for a check without a reference value."""
        combined_U = math.hypot(float(self.U or 0), float(self.reference_U or 0))
        if not self.reference or not combined_U:
            return None
        return (float(self.value) - float(self.reference)) / combined_U
