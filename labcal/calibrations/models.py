from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from labcal.accounts.models import Customer, DecisionRule, Language, User
from labcal.common.models import DecimalText, StoredFile, Versioned
from labcal.equipment.models import Instrument, frequency_text
from procedures.catalog.declaration import FUNCTIONAL_CHECK


class State(models.TextChoices):
    DRAFT = "draft"
    POSTPONED = "postponed"
    SUBMITTED = "submitted"
    ISSUED = "issued"
    REJECTED = "rejected", "Negative outcome"
    CANCELLED = "cancelled"


OPEN_STATES = (State.DRAFT, State.POSTPONED, State.SUBMITTED)


class Coverage(models.TextChoices):
    K_2 = "k-2", "k = 2"
    K_3 = "k-3", "k = 3"
    T_95 = "t-95", "95.45 %, k from the degrees of freedom"
    T_99 = "t-99", "99 %, k from the degrees of freedom"
    RECTANGULAR_95 = "rectangular-95", "95 %, rectangular (k = 1.65)"
    RECTANGULAR_99 = "rectangular-99", "99 %, rectangular (k = 1.71)"


class Stage(models.TextChoices):
    AS_FOUND = "as-found", "As found"
    AS_LEFT = "as-left", "As left"
    INTERIM = "interim", "Between adjustments"
    UNAFFECTED = "unaffected", "Unaffected by the adjustment"


class Session(Versioned):
    """One calibration of one instrument by one procedure."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="sessions")
    procedure = models.CharField(max_length=80)
    procedure_version = models.CharField(max_length=20)
    procedure_title = models.CharField(max_length=200, editable=False)
    technician = models.ForeignKey(User, models.PROTECT, related_name="sessions")
    workers = models.ManyToManyField(User, related_name="+", editable=False)  # who may not approve it
    state = models.CharField(max_length=12, choices=State, default=State.DRAFT)
    state_reason = models.TextField(blank=True, editable=False)  # in a draft: why it was returned
    revision = models.PositiveIntegerField(default=0, editable=False)  # counts edits of any of its parts
    opened_at = models.DateTimeField(default=timezone.now, editable=False)
    submitted_at = models.DateTimeField(null=True, blank=True, editable=False)

    received_on = models.DateField(default=timezone.localdate)
    measured_on = models.DateField(default=timezone.localdate)
    customer_reference = models.CharField(
        "customer's reference",
        max_length=100,
        blank=True,
        help_text="Such as the number of a purchase order.",
    )
    unaccredited = models.BooleanField("the customer asked for no accredited certificate", default=False)
    condition_on_receipt = models.CharField(max_length=300, blank=True)
    place = models.CharField(
        "place of the work", max_length=300, blank=True, help_text="If not the laboratory."
    )
    acclimatisation = DecimalText("acclimatisation", blank=True)  # hours
    adjustment = models.TextField("adjustment or repair made", blank=True)
    remarks = models.TextField("remarks for the certificate", blank=True)
    decision_rule = models.CharField(
        max_length=20,
        choices=DecisionRule,
        blank=True,
        help_text="Only if a statement of conformity is wanted.",
    )
    language = models.CharField(max_length=5, choices=Language, default=Language.ENGLISH)
    coverage = models.CharField(max_length=20, choices=Coverage, default=Coverage.K_2)
    specification_period = models.CharField(
        "period of the item's specification",
        max_length=30,
        blank=True,
        help_text="Such as 90 days. If empty, the one that covers the item's interval, or one year.",
    )
    further_terms = models.JSONField(default=list, blank=True)  # rows as an instrument type holds them

    # Each is keyed by the names that the procedure declares.
    options = models.JSONField(default=dict, blank=True)  # a choice, or decimal text
    settings = models.JSONField(default=dict, blank=True)  # text
    conditions = models.JSONField(default=dict, blank=True)  # "value", and from a logger "low" and "high"
    checklist = models.JSONField(default=dict, blank=True)  # whether it passed

    amends = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="amendments")
    amendment_reason = models.TextField(blank=True)
    # The customer that an amendment of a misaddressed certificate goes to.
    moved_to = models.ForeignKey(Customer, models.PROTECT, null=True, blank=True, related_name="+")
    # The ids of standards' later certificates, whose values as found an amendment takes.
    found_later = models.JSONField("standards as found later", default=list, blank=True)

    class Meta:
        verbose_name = "calibration"
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["state", "-id"]),
            models.Index(fields=["technician", "state", "-id"]),
            models.Index(fields=["state", "submitted_at"]),
            models.Index(fields=["measured_on"]),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["amends"],
                condition=~Q(state__in=[State.CANCELLED, State.REJECTED]),
                name="one_amendment_of_a_calibration",
                violation_error_message="An amendment of this certificate has already been started.",
            )
        ]

    def __str__(self) -> str:
        return f"Calibration {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("bench:session", args=[self.pk])

    @property
    def is_returned(self) -> bool:
        return self.state == State.DRAFT and bool(self.state_reason)

    @property
    def state_label(self) -> str:
        return "Returned" if self.is_returned else self.get_state_display()

    @property
    def state_tone(self) -> str:
        tones: dict[str, str] = {
            State.POSTPONED: "warn",
            State.SUBMITTED: "info",
            State.ISSUED: "good",
            State.REJECTED: "bad",
        }
        return "bad" if self.is_returned else tones.get(self.state, "")


class Point(Versioned):
    """A test point. Removing one only marks it, so that its readings stay on record."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="points", editable=False)
    position = models.PositiveIntegerField(editable=False)
    removed = models.BooleanField(default=False)
    removed_because = models.TextField(blank=True)
    measurement = models.CharField(max_length=80)
    function = models.CharField(max_length=60, blank=True)  # text that names no function is the variant
    variant = models.CharField(max_length=60, blank=True)
    nominal = DecimalText("nominal value", blank=True)
    unit = models.CharField(max_length=30, blank=True)
    frequency = DecimalText(blank=True)  # Hz; blank is DC
    range = DecimalText(blank=True)
    test_level = DecimalText(blank=True)  # such as the current through a shunt
    test_level_unit = models.CharField(max_length=30, blank=True)
    # By role, each as [value, unit].
    standard_ranges = models.JSONField("ranges of the standards", default=dict, blank=True)
    instruction = models.CharField(max_length=500, blank=True)  # for a functional check, what is checked
    stage = models.CharField(max_length=10, choices=Stage, blank=True)
    lower = DecimalText("lower tolerance limit", blank=True)  # of the result, in its unit
    upper = DecimalText("upper tolerance limit", blank=True)

    class Meta:
        verbose_name = "test point"
        ordering = ["position", "id"]

    def __str__(self) -> str:
        nominal = f"{self.nominal} {self.unit}".strip() if self.nominal else ""
        test_level = f"at {self.test_level} {self.test_level_unit}" if self.test_level else ""
        check = self.instruction.rstrip(".") if self.measurement == FUNCTIONAL_CHECK.key else ""
        stage = "" if self.stage == Stage.UNAFFECTED else self.get_stage_display().lower()
        parts = (
            self.function,
            self.variant,
            nominal,
            test_level,
            frequency_text(self.frequency),
            check,
            stage,
        )
        return ", ".join(filter(None, parts)) or self.measurement


class Assignment(models.Model):
    """The instrument that plays a role: throughout the session, for one function, or at one point."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="assignments")
    point = models.ForeignKey(Point, models.PROTECT, null=True, related_name="assignments")
    role = models.CharField(max_length=80)
    function = models.CharField(max_length=60, blank=True)
    standard = models.ForeignKey(Instrument, models.PROTECT, related_name="assignments")
    # The capability check chose it, and no person has confirmed it since.
    suggested = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["point", "role"], name="one_standard_per_point_role"),
            models.UniqueConstraint(
                fields=["session", "role", "function"], condition=Q(point=None), name="one_standard_per_role"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.role}: {self.standard}"


class Attachment(models.Model):
    """A file that readings or conditions were taken from."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="attachments")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    note = models.TextField(blank=True)  # what was taken from it, and which lines were left out

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.file.name


class Reading(models.Model):
    """What was entered in one cell. It never changes: a correction or an exclusion is a new row."""

    point = models.ForeignKey(Point, models.PROTECT, related_name="readings")
    field = models.CharField(max_length=80)
    part = models.CharField(max_length=80, blank=True)  # see procedures/calibration/cells.py
    row = models.PositiveIntegerField(default=0)
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="successor")

    text = models.CharField(max_length=200, blank=True)  # exactly as typed or imported; blank once cleared
    decimal_mark = models.CharField(max_length=1)
    value = models.CharField(max_length=200, blank=True)  # as understood, in the cell's unit
    error = models.CharField(max_length=500, blank=True)  # why it was not understood
    excluded = models.BooleanField(default=False)
    reason = models.TextField(blank=True)
    attachment = models.ForeignKey(Attachment, models.PROTECT, null=True, related_name="+")
    simulated = models.BooleanField(default=False)  # it came from a simulated instrument
    # The next four are known only of a reading that was taken in a run.
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, related_name="+")
    taken_at = models.DateTimeField(null=True)  # by the bench computer's clock, unless typed in a browser
    reply = models.CharField(max_length=200, blank=True)  # as the instrument sent it; blank if it was typed
    batch = models.CharField(max_length=32, blank=True)  # a batch that is sent twice is stored once
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["point", "field", "part", "row"],
                condition=Q(replaces=None),
                name="one_first_entry_per_cell",
            )
        ]

    def __str__(self) -> str:
        return self.text

    @property
    def cell(self) -> tuple[str, str, int]:
        return self.field, self.part, self.row


class Run(models.Model):
    """What the latest `labcal run` of a calibration is doing. It is temporary, and not part of the records."""

    session = models.OneToOneField(Session, models.CASCADE, related_name="+")
    technician = models.ForeignKey(User, models.CASCADE, related_name="+")
    key = models.CharField(max_length=32)
    simulated = models.BooleanField(default=False)
    trial = models.BooleanField(default=False)
    instruments = models.ManyToManyField(Instrument, related_name="+")  # which no other run may use meanwhile
    seen_at = models.DateTimeField(default=timezone.now)
    ended = models.BooleanField(default=False)

    point = models.ForeignKey(Point, models.SET_NULL, null=True, related_name="+")
    # The instrument whose display is being typed.
    meter = models.ForeignKey(Instrument, models.SET_NULL, null=True, related_name="+")
    message = models.CharField(max_length=500, blank=True)
    awaits_entry = models.BooleanField(default=False)
    columns = models.PositiveIntegerField(default=0)  # cells that the grid needs for the point's readings
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)
    seconds_left = models.PositiveIntegerField(null=True)

    def __str__(self) -> str:
        return f"Run of {self.session}"


class Departure(models.Model):
    """A manager's acceptance of one objection. It lapses when the facts in its key change."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="departures")
    key = models.TextField(blank=True, editable=False)
    message = models.TextField()
    reason = models.TextField()
    accepted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    accepted_at = models.DateTimeField(default=timezone.now, editable=False)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.message

    def answers(self, key: str, message: str) -> bool:
        """A departure that was accepted before objections had keys is matched by its message."""
        return self.key == key if self.key else self.message == message


class Submission(models.Model):
    """The record as it was put before the reviewer, or as it stood at a negative outcome."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="submissions")
    record = models.JSONField()
    digest = models.CharField(max_length=64)
    submitted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    submitted_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Submission {self.pk}"


class PointList(Versioned):
    """Test points saved for a type of instrument."""

    name = models.CharField(max_length=200)
    procedure = models.CharField(max_length=80)
    maker = models.CharField(max_length=200, blank=True)
    model = models.CharField("type", max_length=200, blank=True)
    plan = models.JSONField(editable=False)  # see services/points.py

    class Meta:
        verbose_name = "list of test points"
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                fields=["procedure", "name"],
                name="one_point_list_of_a_name",
                violation_error_message="This procedure already has a list of that name.",
            )
        ]

    def __str__(self) -> str:
        return self.name
