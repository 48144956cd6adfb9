from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from labcal.accounts.models import Customer
from labcal.common.models import DecimalText, StoredFile, Versioned
from procedures.catalog.figures import CHARACTERISTICS


def frequency_text(hertz: str) -> str:
    """10000000000 as 10 GHz."""
    if not hertz:
        return ""
    value = Decimal(hertz)
    power = min(max(value.adjusted() // 3, 0), 4)
    return f"{value.scaleb(-3 * power).normalize():f} {('', 'k', 'M', 'G', 'T')[power]}Hz"


def band_text(low: str, high: str) -> str:
    return " to ".join(frequency_text(one) for one in (low, high) if one)


class Instrument(Versioned):
    """A customer's item, or without a customer one of the laboratory's standards."""

    customer = models.ForeignKey(Customer, models.PROTECT, null=True, blank=True, related_name="instruments")
    description = models.CharField(max_length=200)
    maker = models.CharField(max_length=200, blank=True)
    model = models.CharField("type", max_length=200, blank=True)
    serial = models.CharField("serial number", max_length=100, db_index=True)
    asset_number = models.CharField(max_length=100, blank=True, db_index=True)
    location = models.CharField(max_length=200, blank=True)
    interval_months = models.PositiveSmallIntegerField(
        "agreed interval in months",
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(240)],
        help_text="Only if the owner agreed to one. Certificates then state a due date.",
    )
    due_on = models.DateField(null=True, editable=False, db_index=True)  # from its latest certificate

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=[*owner, "maker", "model", "serial"],
                condition=Q(customer__isnull=not owner),
                name=name,
                violation_error_message=(
                    "An instrument of this maker, type and serial number is already registered."
                ),
            )
            for owner, name in ((["customer"], "one_instrument_per_serial"), ([], "one_standard_per_serial"))
        ]

    def __str__(self) -> str:
        return f"{self.description} ({self.serial})"

    def get_absolute_url(self) -> str:
        return reverse("equipment:instrument", args=[self.pk])

    @property
    def is_standard(self) -> bool:
        return self.customer_id is None


class StandardCertificate(models.Model):
    """A wrong one is withdrawn and entered again, never edited."""

    standard = models.ForeignKey(Instrument, models.PROTECT, related_name="standard_certificates")
    number = models.CharField(max_length=100)
    issuer = models.CharField(max_length=200)
    calibrated_on = models.DateField()
    valid_until = models.DateField(null=True, blank=True)
    file = models.ForeignKey(StoredFile, models.PROTECT, null=True, blank=True, related_name="+")
    issued_here = models.BooleanField(default=False)
    withdrawn = models.BooleanField(default=False)

    class Meta:
        verbose_name = "certificate"
        ordering = ["calibrated_on", "id"]

    def __str__(self) -> str:
        return f"{self.number} of {self.issuer}"

    def get_absolute_url(self) -> str:
        return self.standard.get_absolute_url()

    def clean(self) -> None:
        if self.valid_until and self.calibrated_on and self.valid_until < self.calibrated_on:
            raise ValidationError({"valid_until": "This is before the calibration."})


class CertifiedValue(models.Model):
    STATES = [
        ("value", "The true value"),
        ("error", "The error of indication"),
        ("correction", "The correction"),
    ]

    certificate = models.ForeignKey(
        StandardCertificate, models.PROTECT, related_name="values", editable=False
    )
    function = models.CharField(max_length=60, blank=True)
    unit = models.CharField(max_length=30, blank=True)
    nominal = DecimalText(blank=True)
    frequency = DecimalText(blank=True)
    frequency_to = DecimalText(blank=True)
    range = DecimalText(blank=True)
    states = models.CharField(max_length=10, choices=STATES, default="value")
    value = DecimalText()
    U = DecimalText("U", blank=True)
    k = DecimalText(blank=True)
    limit = DecimalText("verification limit", blank=True)
    as_found = DecimalText(blank=True)  # what `value` was before the standard was adjusted

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        parts = [
            self.function,
            self.nominal and f"{self.nominal} {self.unit}".strip(),
            band_text(self.frequency, self.frequency_to),
            self.range and f"{self.range} {self.unit} range",
        ]
        return ", ".join(filter(None, parts)) or "any point"

    def true_change(self, stated: Decimal) -> Decimal:
        """What a change of the stated value means for the true one."""
        return -stated if self.states == "error" else stated

    def clean(self) -> None:
        if bool(self.U) == bool(self.limit):
            raise ValidationError({"U": "Give either U with k, or a verification limit."})
        if self.U and not (self.k and Decimal(self.k) > 0):
            raise ValidationError({"k": "U needs its coverage factor."})
        if self.unit and not self.nominal and self.states == "value":
            raise ValidationError({"nominal": "A true value needs the nominal value that it belongs to."})


class Characteristic(Versioned):
    """A specification or coefficient, and where it holds."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="characteristics", editable=False)
    name = models.CharField(
        max_length=60, choices=[(name, one.label) for name, one in CHARACTERISTICS.items()]
    )
    value = DecimalText()
    unit = models.CharField("unit of the quantity", max_length=30, blank=True)
    up_to = DecimalText("up to this range or level", blank=True)
    frequency = DecimalText("from frequency", blank=True)
    frequency_to = DecimalText("to frequency", blank=True)

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.get_name_display()

    def clean(self) -> None:
        dimensioned = self.name in CHARACTERISTICS and CHARACTERISTICS[self.name].unit is None
        if not self.unit and (dimensioned or self.up_to):
            raise ValidationError({"unit": "Give the unit of what is measured, such as nF."})

    @property
    def value_unit(self) -> str:
        own = CHARACTERISTICS[self.name].unit
        return self.unit if own is None else own

    @property
    def validity(self) -> str:
        level = f"up to {self.up_to} {self.unit}" if self.up_to else self.unit and f"for {self.unit}"
        return ", ".join(filter(None, [level, band_text(self.frequency, self.frequency_to)])) or "everywhere"


class Event(models.Model):
    KINDS = [
        ("adjusted", "Adjusted"),
        ("repaired", "Repaired"),
        ("withdrawn", "Withdrawn"),
        ("returned", "Back in service"),
    ]

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="events", editable=False)
    kind = models.CharField("what happened", max_length=10, choices=KINDS)
    on = models.DateField(default=timezone.localdate)
    note = models.TextField()

    class Meta:
        ordering = ["on", "id"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} on {self.on}"


class TransferStep(Versioned):
    """One comparison of a transfer chain, with its relative errors."""

    source = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name="from", limit_choices_to={"customer": None}
    )
    target = models.ForeignKey(
        Instrument,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="to",
        limit_choices_to={"customer": None},
        help_text="Leave empty for the last step, to the item.",
    )
    systematic = DecimalText()
    random = DecimalText()
    valid_from = models.DateField(default=timezone.localdate)
    valid_until = models.DateField(null=True, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.source} → {self.target or 'item'}"

    def get_absolute_url(self) -> str:
        return reverse("equipment:edit_transfer", args=[self.pk])

    def clean(self) -> None:
        if self.target_id and self.source_id == self.target_id:
            raise ValidationError({"target": "A step leads to another standard."})
