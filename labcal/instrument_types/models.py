from django.db import models
from django.urls import reverse

from labcal.accounts.models import DecisionRule, User
from labcal.common.models import Versioned
from procedures.references.functions import folded


def type_key(maker: str, model: str) -> str:
    """What an instrument shares with its type, whatever the case and spacing."""
    return f"{folded(maker)}|{folded(model)}"


class InstrumentType(models.Model):
    """Every instrument with this maker and model is of the type."""

    maker = models.CharField(max_length=200)
    model = models.CharField(max_length=200)
    key = models.CharField(max_length=1300, unique=True, editable=False)  # see type_key

    class Meta:
        verbose_name = "instrument type"
        ordering = ["key"]

    def __str__(self) -> str:
        return f"{self.maker} {self.model}"

    def get_absolute_url(self) -> str:
        return reverse("types:type", args=[self.pk])


class TypeVersion(Versioned):
    """Once approved, the database refuses changes. The latest approved version is the one in force."""

    type = models.ForeignKey(InstrumentType, models.PROTECT, related_name="versions", editable=False)
    number = models.PositiveIntegerField("version")
    description = models.CharField(max_length=200, blank=True, help_text="Such as Handheld multimeter.")
    origin = models.TextField(blank=True, help_text="Where the figures come from.")
    limits_to_resolution = models.BooleanField("tolerances are rounded to one count", default=False)
    decision_rule = models.CharField(
        "usual decision rule",
        max_length=20,
        choices=DecisionRule,
        blank=True,
        help_text="For customers who have agreed on no other.",
    )
    # Each is a list of rows, and a row holds the text of its cells by column: see labcal.importers.data_sheets.
    specification = models.JSONField(default=list, blank=True, editable=False)
    test_points = models.JSONField(default=list, blank=True, editable=False)
    further_terms = models.JSONField(default=list, blank=True, editable=False)
    commands = models.JSONField(default=list, blank=True, editable=False)
    is_starter = models.BooleanField("came with labcal", default=False)  # so nobody here has checked it yet
    approved_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    approved_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        verbose_name = "version of a type"
        ordering = ["type", "number"]
        constraints = [
            models.UniqueConstraint(fields=["type", "number"], name="one_type_version_of_a_number")
        ]

    def __str__(self) -> str:
        return f"{self.type}, version {self.number}"

    def get_absolute_url(self) -> str:
        return f"{self.type.get_absolute_url()}?version={self.number}"

    @property
    def is_draft(self) -> bool:
        return self.approved_by_id is None


class AddedFunction(models.Model):
    """A function beyond the built-in ones. The first approved data sheet that names it adds it."""

    name = models.CharField(max_length=60, unique=True)
    unit = models.CharField(max_length=30, blank=True)

    class Meta:
        verbose_name = "function"
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name
