from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone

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
