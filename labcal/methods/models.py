from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone

from labcal.accounts.models import User
from labcal.common.models import DecimalText, Versioned


class ScopeLine(Versioned):
    """A calibration and measurement capability (CMC): U = constant + relative × level."""

    quantity = models.CharField(max_length=100)
    unit = models.CharField(max_length=30, blank=True)
    low = DecimalText("from")
    high = DecimalText("to")
    frequency = DecimalText("from frequency", blank=True)
    frequency_to = DecimalText("to frequency", blank=True)
    constant = DecimalText(blank=True)
    relative = DecimalText(blank=True)
    valid_from = models.DateField(default=timezone.localdate)
    valid_until = models.DateField(null=True, blank=True)

    class Meta:
        ordering = ["quantity", "id"]

    def __str__(self) -> str:
        return f"{self.quantity}, {self.low} to {self.high} {self.unit}".strip()

    def get_absolute_url(self) -> str:
        return reverse("methods:edit_line", args=[self.pk])

    def clean(self) -> None:
        if not self.constant and not self.relative:
            raise ValidationError({"constant": "Give a constant part, a relative part or both."})
        if self.low and self.high and float(self.low) > float(self.high):
            raise ValidationError({"high": "This is below the start of the range."})


class OwnProcedure(Versioned):
    """One version of a procedure that the laboratory defined. Once approved, the database refuses changes."""

    key = models.CharField(max_length=80, editable=False)
    number = models.PositiveIntegerField("version")
    definition = models.JSONField()
    approved_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        verbose_name = "procedure"
        ordering = ["key", "number"]
        constraints = [models.UniqueConstraint(fields=["key", "number"], name="one_version_of_a_number")]

    def __str__(self) -> str:
        return f"{self.definition['title']}, version {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("methods:own", args=[self.pk])
