from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone

from labcal.accounts.models import User
from labcal.common.models import DecimalText, Versioned
from procedures.gum.units import compatible
from procedures.references.functions import function_named
from procedures.references.quantity import Quantity

DIRECTIONS = [("source", "Source, such as calibrators and resistors"), ("measure", "Measure, such as meters")]


class ScopeLine(Versioned):
    """A calibration and measurement capability (CMC): U = constant + relative × level."""

    quantity = models.CharField("function", max_length=100)
    direction = models.CharField(
        "for items that",
        max_length=10,
        choices=DIRECTIONS,
        blank=True,
        help_text="Leave it empty if the line holds for both.",
    )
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
        function = f"{self.quantity} ({self.direction})" if self.direction else self.quantity
        return f"{function}, {self.low} to {self.high} {self.unit}".strip()

    def get_absolute_url(self) -> str:
        return reverse("methods:edit_line", args=[self.pk])

    def clean(self) -> None:
        if not self.constant and not self.relative:
            raise ValidationError({"constant": "Give a constant part, a relative part or both."})
        if self.low and compatible(self.unit, self.unit):
            start = Quantity(Decimal(self.low), self.unit)
            if start.value < 0 and not start.is_on_a_scale:
                raise ValidationError({"low": "This cannot be below 0. A line holds for both polarities."})
        function = function_named(self.quantity)
        if function and not compatible(function.unit, self.unit):
            raise ValidationError({"unit": f"{function.name} is measured in {function.unit}."})
        if self.low and self.high and float(self.low) > float(self.high):
            raise ValidationError({"high": "This is below the start of the range."})
        if self.frequency_to and not self.frequency:
            raise ValidationError({"frequency": "Give the lowest frequency too. 0 includes DC."})
        if self.frequency_to and float(self.frequency) > float(self.frequency_to):
            raise ValidationError({"frequency_to": "This is below the lowest frequency."})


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


class Retirement(models.Model):
    """No new calibration starts by a retired procedure of the laboratory. Open ones go on."""

    key = models.CharField(max_length=80, unique=True)
    reason = models.TextField()

    def __str__(self) -> str:
        return self.key


class AmbientLimit(Versioned):
    """The laboratory's own limits for one condition of a procedure, in place of the procedure's."""

    procedure = models.CharField(max_length=80)
    condition = models.CharField(max_length=80)
    on_site = models.BooleanField("for work on site", default=False)
    low = DecimalText("from")  # in the condition's unit
    high = DecimalText("to")

    class Meta:
        ordering = ["procedure", "on_site", "condition"]
        constraints = [
            models.UniqueConstraint(
                fields=["procedure", "condition", "on_site"], name="one_limit_of_a_condition"
            )
        ]

    def __str__(self) -> str:
        return f"{self.procedure}: {self.condition}{', on site' if self.on_site else ''}"
