from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from labcal.accounts.models import Customer, DecisionRule, User
from labcal.calibrations.models import OPEN_STATES, Session, State
from labcal.certificates.models import Certificate, Status
from labcal.common.models import StoredFile, Versioned
from labcal.equipment.models import Instrument
from labcal.orders import numbers

NO_STATEMENT = "No statement of conformity"


class ItemState(models.TextChoices):
    RECEIVED = "received"
    IN_PROGRESS = "in-progress", "In progress"
    ON_HOLD = "on-hold", "On hold"
    SUBCONTRACTED = "subcontracted", "At a subcontractor"
    READY = "ready"
    UNCALIBRATED = "uncalibrated", "To return uncalibrated"
    DISPATCHED = "dispatched"
    REMOVED = "removed", "Taken off the order"


FINISHED = (ItemState.READY, ItemState.UNCALIBRATED)  # so that it can be dispatched
TONES: dict[str, str] = {
    ItemState.IN_PROGRESS: "info",
    ItemState.SUBCONTRACTED: "info",
    ItemState.ON_HOLD: "warn",
    ItemState.UNCALIBRATED: "warn",
    ItemState.READY: "good",
}


def _outcome_of(certificate: Certificate) -> str:
    work = "Adjusted and calibrated" if certificate.session.adjustment else "Calibrated"
    return f"{work}: {certificate.verdict.replace('-', ' ')}" if certificate.verdict else work


class Order(Versioned):
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="orders")
    reference = models.CharField("customer's reference", max_length=100, blank=True)
    received_on = models.DateField(default=timezone.localdate)
    return_by = models.DateField("promised by", null=True, blank=True)
    note = models.TextField("also agreed", blank=True, max_length=2000)
    booked_by = models.ForeignKey(User, models.PROTECT, related_name="+", editable=False)

    items_with_states: list["Item"]  # from `selectors.with_progress`

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["customer", "-id"])]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("orders:order", args=[self.pk])

    @property
    def number(self) -> str:
        return numbers.ORDERS.text(self.pk)

    def clean(self) -> None:
        if self.received_on and self.received_on > timezone.localdate():
            raise ValidationError({"received_on": "This date is in the future."})
        if self.received_on and self.return_by and self.return_by < self.received_on:
            raise ValidationError({"return_by": "This is before the items were received."})


class Dispatch(models.Model):
    """Items that left together. It never changes, and holds all that its delivery note says of them."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="dispatches")
    dispatched_on = models.DateField(default=timezone.localdate)
    carrier = models.CharField("carrier, or who collects", max_length=200, blank=True)
    tracking = models.CharField("tracking number", max_length=100, blank=True)
    address = models.TextField("deliver to", blank=True, max_length=1000)
    contents = models.JSONField(editable=False)  # see services/dispatching.py
    dispatched_by = models.ForeignKey(User, models.PROTECT, related_name="+", editable=False)

    class Meta:
        ordering = ["id"]
        verbose_name_plural = "dispatches"

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return self.order.get_absolute_url()

    @property
    def number(self) -> str:
        return numbers.DELIVERY_NOTES.text(self.pk)


class Item(Versioned):
    """One instrument's stay at the laboratory, and the service that was agreed for it."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="items", editable=False)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="order_items")
    # What the customer called it. Once it is sold, the register holds the next owner's words.
    booked_description = models.CharField(max_length=200, editable=False)
    booked_asset_number = models.CharField(max_length=100, blank=True, editable=False)
    condition = models.CharField("condition on receipt", max_length=300, blank=True)
    accessories = models.CharField(max_length=300, blank=True)

    accredited = models.BooleanField("accredited, where the scope covers it", default=False)
    decision_rule = models.CharField(max_length=20, choices=DecisionRule, blank=True)
    interval_months = models.PositiveSmallIntegerField(
        "interval in months", null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(240)]
    )
    # The register's before the booking, which comes back if that was a mistake.
    former_interval_months = models.PositiveSmallIntegerField(null=True, editable=False)
    may_adjust = models.BooleanField("adjust if needed", default=False)
    capability = models.CharField("capability at booking", max_length=300, blank=True)

    # That of its order, for as long as it is open. A later promise for the rest does not make it punctual.
    return_by = models.DateField("promised by", null=True, blank=True)
    technician = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    subcontractor = models.CharField(max_length=200, blank=True)
    subcontracted_on = models.DateField(null=True, blank=True)
    return_reason = models.TextField("returned uncalibrated because", blank=True)
    removal_reason = models.TextField("taken off the order because", blank=True)
    dispatch = models.ForeignKey(Dispatch, models.PROTECT, null=True, blank=True, related_name="items")
    closed_on = models.DateField(null=True, blank=True)  # dispatched, or taken off the order

    state: str  # from `selectors.items`

    class Meta:
        verbose_name = "item of an order"
        ordering = ["id"]
        indexes = [
            models.Index(fields=["closed_on", "id"]),
            models.Index(
                fields=["return_by", "id"], condition=Q(closed_on=None), name="open_items_by_promise"
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["instrument"], condition=Q(closed_on=None), name="one_open_order_of_an_instrument"
            )
        ]

    def __str__(self) -> str:
        return f"{self.number}, {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("orders:item", args=[self.pk])

    @property
    def number(self) -> str:
        return numbers.JOBS.text(self.pk)

    @property
    def has_its_owner(self) -> bool:
        return self.instrument.customer_id == self.order.customer_id

    @property
    def description(self) -> str:
        return self.instrument.description if self.has_its_owner else self.booked_description

    @property
    def asset_number(self) -> str:
        return self.instrument.asset_number if self.has_its_owner else self.booked_asset_number

    @property
    def serial(self) -> str:
        return self.instrument.serial

    @property
    def name(self) -> str:
        return f"{self.description} ({self.serial})"

    @property
    def type_name(self) -> str:
        return f"{self.instrument.maker} {self.instrument.model}".strip()

    @property
    def service(self) -> list[str]:
        return [
            "Accredited, where the scope covers it" if self.accredited else "Not accredited",
            self.get_decision_rule_display() or NO_STATEMENT,
            f"Interval of {self.interval_months} months" if self.interval_months else "No due date",
            "Adjust if needed" if self.may_adjust else "Ask before adjusting",
        ]

    @property
    def state_label(self) -> str:
        return ItemState(self.state).label

    @property
    def state_tone(self) -> str:
        return TONES.get(self.state, "")

    @property
    def is_set_aside(self) -> bool:
        """Whether a person took it out of the laboratory's own work, and can take it back."""
        awaits_certificate = bool(self.subcontractor) and not self.certificates_from_elsewhere
        return bool(self.return_reason) or awaits_certificate

    @property
    def is_late(self) -> bool:
        return self.closed_on is None and self.return_by is not None and self.return_by < timezone.localdate()

    @property
    def calibrations(self) -> list[Session]:
        return [link.calibration for link in self.links.all()]

    @property
    def open_calibration(self) -> Session | None:
        return next((session for session in self.calibrations if session.state in OPEN_STATES), None)

    @property
    def certificates(self) -> list[Certificate]:
        """Those that are valid today, so an amendment in place of what it replaces."""
        issued = [session.certificate for session in self.calibrations if session.state == State.ISSUED]
        return [certificate for certificate in issued if certificate.status == Status.VALID]

    @property
    def certificates_from_elsewhere(self) -> list["OutsideCertificate"]:
        return [certificate for certificate in self.outside_certificates.all() if not certificate.withdrawn]

    @property
    def has_a_certificate(self) -> bool:
        return bool(self.certificates or self.certificates_from_elsewhere)

    @property
    def outcome(self) -> str:
        """What became of it, for the customer. Empty while nothing has."""
        if self.return_reason:
            return f"Not calibrated: {self.return_reason}"
        parts = [_outcome_of(certificate) for certificate in self.certificates]
        parts += [
            f"Calibrated by {certificate.issuer}{': fail' if certificate.failed else ''}"
            for certificate in self.certificates_from_elsewhere
        ]
        parts += [f"Negative outcome: {session.state_reason}" for session in self._negative_outcomes()]
        if self.dispatch_id and not parts:
            return "Its certificate was withdrawn after dispatch"
        return "; ".join(parts)

    def _negative_outcomes(self) -> list[Session]:
        """Those that no later certificate by the same procedure has overtaken."""
        issued = [certificate.session for certificate in self.certificates]
        return [
            session
            for session in self.calibrations
            if session.state == State.REJECTED
            and not session.amends_id
            and not any(later.procedure == session.procedure and later.pk > session.pk for later in issued)
        ]


class ItemCalibration(models.Model):
    """A calibration, or an amendment of one, that was made for an item."""

    item = models.ForeignKey(Item, models.PROTECT, related_name="links")
    calibration = models.OneToOneField(Session, models.PROTECT, related_name="order_link")

    class Meta:
        verbose_name = "calibration of an item"
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.calibration} for {self.item.number}"


class Photo(models.Model):
    item = models.ForeignKey(Item, models.PROTECT, related_name="photos", editable=False)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Photo of {self.item.number}"


class Question(models.Model):
    """Its item is on hold until it is answered."""

    item = models.ForeignKey(Item, models.PROTECT, related_name="questions", editable=False)
    text = models.TextField("question", max_length=2000)
    asked_at = models.DateTimeField(default=timezone.now, editable=False)
    answer = models.TextField(blank=True, max_length=2000)
    answered_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    answered_at = models.DateTimeField(null=True, editable=False, db_index=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Question about {self.item.number}"

    def get_absolute_url(self) -> str:
        return self.item.get_absolute_url()


class OutsideCertificate(models.Model):
    """A subcontractor's, or one from before labcal. A wrong one is withdrawn and attached again."""

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="outside_certificates", editable=False
    )
    # It stays with this customer when the instrument changes owner.
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    item = models.ForeignKey(Item, models.PROTECT, null=True, blank=True, related_name="outside_certificates")
    number = models.CharField(max_length=100)
    issuer = models.CharField(max_length=200)
    calibrated_on = models.DateField()
    due_on = models.DateField(null=True, blank=True)
    failed = models.BooleanField("the instrument failed", default=False)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    withdrawn = models.BooleanField(default=False)

    class Meta:
        verbose_name = "certificate from elsewhere"
        ordering = ["-calibrated_on", "-id"]

    def __str__(self) -> str:
        return f"{self.number} of {self.issuer}"

    def get_absolute_url(self) -> str:
        return (self.item or self.instrument).get_absolute_url()

    def clean(self) -> None:
        if self.calibrated_on and self.calibrated_on > timezone.localdate():
            raise ValidationError({"calibrated_on": "This date is in the future."})
        if self.due_on and self.calibrated_on and self.due_on <= self.calibrated_on:
            raise ValidationError({"due_on": "This must be after the calibration."})
        if self.due_on and self.failed:
            raise ValidationError({"due_on": "An instrument that failed has no due date."})


class CalibrationRequest(models.Model):
    """What a customer asks for in the portal, before anything has arrived."""

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    instruments = models.ManyToManyField(Instrument, related_name="+")
    reference = models.CharField("your reference", max_length=100, blank=True)
    wanted_by = models.DateField("wanted back by", null=True, blank=True)
    note = models.TextField("message", blank=True, max_length=2000)
    asked_on = models.DateField(default=timezone.localdate, editable=False)
    order = models.ForeignKey(Order, models.PROTECT, null=True, blank=True, related_name="+")
    closed_because = models.TextField(blank=True)  # declined by the laboratory, or taken back

    class Meta:
        verbose_name = "request for calibration"
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Request {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("orders:request", args=[self.pk])

    @property
    def is_open(self) -> bool:
        return self.order_id is None and not self.closed_because

    @property
    def state(self) -> str:
        if self.is_open:
            return "open"
        return "booked-in" if self.order_id else "closed"

    @property
    def own_instruments(self) -> list[Instrument]:
        """Without those that have been sold since."""
        return [held for held in self.instruments.all() if held.customer_id == self.customer_id]
