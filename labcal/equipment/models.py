from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from labcal.accounts.models import Customer
from labcal.common.models import DecimalText, StoredFile, Versioned
from labcal.instrument_types.selectors import added_functions
from procedures.calibration.named_values import is_named_value
from procedures.catalog.figures import CHARACTERISTICS
from procedures.gum.units import compatible
from procedures.references.accuracy import relative_text
from procedures.references.functions import Direction, function_named
from procedures.references.quantity import Quantity, hertz_text, number_text

DIRECTIONS = [(Direction.SOURCE.value, "Source"), (Direction.MEASURE.value, "Measure")]


def frequency_text(hertz: str) -> str:
    """10000000000 as 10 GHz."""
    return hertz_text(Decimal(hertz)) if hertz else ""


def band_text(low: str, high: str) -> str:
    return " to ".join(frequency_text(end) for end in (low, high) if end)


ALREADY_REGISTERED = "An instrument of this maker, type and serial number is already registered."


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
    due_on = models.DateField(null=True, editable=False, db_index=True)  # see due_dates.py
    may_interpolate = models.BooleanField(
        "may be interpolated",
        default=False,
        help_text="Between its certified points of one function and range, with a term for it in the budget.",
    )

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["customer", "maker", "model", "serial"],
                condition=Q(customer__isnull=False),
                name="one_instrument_per_serial",
                violation_error_message=ALREADY_REGISTERED,
            ),
            models.UniqueConstraint(
                fields=["maker", "model", "serial"],
                condition=Q(customer__isnull=True),
                name="one_standard_per_serial",
                violation_error_message=ALREADY_REGISTERED,
            ),
        ]

    def __str__(self) -> str:
        return f"{self.description} ({self.serial})"

    def get_absolute_url(self) -> str:
        return reverse("equipment:instrument", args=[self.pk])

    @property
    def is_standard(self) -> bool:
        return self.customer_id is None

    def clean(self) -> None:
        if self.may_interpolate and not self.is_standard:
            raise ValidationError({"may_interpolate": "Only a standard has certified points to interpolate."})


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
    # Then the functions that no later certificate renewed no longer make the standard fall due.
    discontinued = models.BooleanField("its remaining functions are no longer used", default=False)
    meets_specification = models.BooleanField(
        "it meets its specification",
        default=False,
        help_text="The standard is then used anywhere in its data sheet, with no correction.",
    )
    temperature = DecimalText("temperature of the calibration", blank=True)  # °C
    # The rest is known only of a certificate that we issued.
    traceable = models.BooleanField(default=True, editable=False)
    # The standard was adjusted or repaired later on the day of this calibration.
    precedes_adjustment = models.BooleanField(default=False, editable=False)
    rests_on = models.ManyToManyField("self", symmetrical=False, related_name="supports", editable=False)
    # A withdrawn certificate that it rests on.
    doubted_because_of = models.ForeignKey(
        "self", models.PROTECT, null=True, editable=False, related_name="+"
    )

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
    function = models.CharField(max_length=60, blank=True)  # text that names no function is the variant
    variant = models.CharField(max_length=60, blank=True)
    direction = models.CharField(max_length=10, choices=DIRECTIONS, blank=True)  # blank serves either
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
    probability = DecimalText("coverage probability", blank=True)  # a fraction
    dof = DecimalText("degrees of freedom", blank=True)
    temperature = DecimalText(blank=True)  # °C, if not that of the certificate
    before_adjustment = models.BooleanField(default=False, editable=False)  # then it is only history

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        parts = [
            self.function,
            self.variant,
            self.nominal and f"{self.nominal} {self.unit}".strip(),
            band_text(self.frequency, self.frequency_to),
            self.range and f"{self.range} {self.unit} range",
        ]
        return ", ".join(filter(None, parts)) or "any point"

    @property
    def is_alternating(self) -> bool:
        return any(Decimal(hertz) for hertz in (self.frequency, self.frequency_to) if hertz)

    @property
    def shows_an_adjustment(self) -> bool:
        differs = bool(self.as_found) and Decimal(self.as_found) != Decimal(self.value)
        return differs or self.before_adjustment

    def true_change(self, stated: Decimal) -> Decimal:
        """What a change of the stated value means for the true one."""
        return -stated if self.states == "error" else stated

    def clean(self) -> None:
        self._check_band()
        self._check_function()
        self._check_result()

    def _check_band(self) -> None:
        if self.frequency_to and not self.frequency:
            raise ValidationError({"frequency": "A band needs the frequency at which it starts."})
        if self.frequency_to and Decimal(self.frequency_to) < Decimal(self.frequency):
            raise ValidationError({"frequency_to": "This is below the frequency at which the band starts."})

    def _check_function(self) -> None:
        if not self.function:
            return
        function = function_named(self.function) or function_named(self.function, added_functions())
        if function is None:
            return
        if not compatible(function.unit, self.unit):
            right = f"is in {function.unit}" if function.unit else "is a pure number"
            stated = f"is in {self.unit}" if self.unit else "has no unit"
            raise ValidationError({"unit": f"{function.name} {right}, but this value {stated}."})
        if not function.suits(alternating=self.is_alternating):
            fault = "has no frequency" if self.is_alternating else "needs its frequency"
            raise ValidationError({"frequency": f"{function.name} {fault}."})

    def _check_result(self) -> None:
        if bool(self.U) == bool(self.limit):
            raise ValidationError({"U": "Give either U with k, or a verification limit."})
        if self.U and not (self.k and Decimal(self.k) > 0):
            raise ValidationError({"k": "U needs its coverage factor."})
        if self.unit and not self.nominal and self.states == "value" and not is_named_value(self.function):
            raise ValidationError({"nominal": "A true value needs the nominal value that it belongs to."})
        for name in ("probability", "dof"):
            if getattr(self, name) and not self.U:
                raise ValidationError({name: "This belongs to U. A verification limit has none."})
        if self.probability and not Decimal("0.5") <= Decimal(self.probability) < 1:
            raise ValidationError({"probability": "Write it like 95 % or 0.95: from 50 % to below 100 %."})
        if self.dof and Decimal(self.dof) < 1:
            raise ValidationError({"dof": "There is at least 1 degree of freedom."})


class Characteristic(Versioned):
    """A specification or coefficient, and where it holds."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="characteristics", editable=False)
    name = models.CharField(
        max_length=60, choices=[(name, declared.label) for name, declared in CHARACTERISTICS.items()]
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
        if self.name == "r_alpha_beta" and self.value and not -1 <= Decimal(self.value) <= 1:
            raise ValidationError({"value": "A correlation lies between −1 and 1."})

    @property
    def is_a_difference(self) -> bool:
        """A resolution of 1 K is 1 °C, but coefficients that refer to 296.15 K refer to 23 °C."""
        return self.name != "coefficients_at"

    @property
    def value_unit(self) -> str:
        own_unit = CHARACTERISTICS[self.name].unit
        return self.unit if own_unit is None else own_unit

    @property
    def value_text(self) -> str:
        """As a data sheet prints it: 20 ppm, 4.6 ppm/K or 1 µV."""
        value = Decimal(self.value)
        own_unit = CHARACTERISTICS[self.name].unit
        if self.name in ("gamma", "spec_digits", "r_alpha_beta"):  # pure numbers that are not written in ppm
            return number_text(value)
        if own_unit is not None and (not own_unit or own_unit.startswith("1/")):
            return relative_text(value) + own_unit.removeprefix("1")
        return str(Quantity(value, self.value_unit).with_prefix())

    @property
    def validity(self) -> str:
        parts = []
        if self.up_to:
            parts.append(f"up to {self.up_to} {self.unit}")
        elif self.unit:
            parts.append(f"for {self.unit}")
        if band := band_text(self.frequency, self.frequency_to):
            parts.append(band)
        return ", ".join(parts) or "everywhere"


class OwnSpecification(models.Model):
    """Rows that hold for one instrument in place of its type's. A change is a new record, and the latest holds."""

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="own_specifications", editable=False
    )
    # It holds only while this customer owns the instrument, and for their certificates.
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, editable=False, related_name="+")
    rows = models.JSONField(default=list, blank=True, editable=False)  # as a type's; none ends the override
    limits_to_resolution = models.BooleanField("tolerances are rounded to one count", default=False)
    source = models.CharField(
        max_length=200, help_text="Certificates print it, such as “The customer's requirement 12/26”."
    )

    class Meta:
        verbose_name = "own specification"
        ordering = ["id"]

    def __str__(self) -> str:
        return self.source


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
