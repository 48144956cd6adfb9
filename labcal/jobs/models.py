import uuid
from typing import TypedDict

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone


class State(models.TextChoices):
    WAITING = "waiting"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


class Note(TypedDict):
    """A line of a job's report."""

    text: str
    tone: str
    address: str  # of the record that it is about, if there is one


class Job(models.Model):
    """What people see of a piece of work. The task queue only carries its id to a worker."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    title = models.CharField(max_length=300)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    work = models.CharField(max_length=200)  # the dotted name of a function
    arguments = models.JSONField()
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=1)
    tries = models.PositiveSmallIntegerField(default=0)
    error = models.TextField(blank=True)
    notes = models.JSONField(default=list)  # each a Note
    file_name = models.CharField(max_length=100, blank=True)
    file = models.BinaryField(default=b"")
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    due_at = models.DateTimeField(default=timezone.now)  # when it is tried again, unless it has ended

    class Meta:
        ordering = ["-created_at"]
        indexes = [models.Index(fields=["state", "due_at"])]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("jobs:job", args=[self.pk])

    @property
    def has_ended(self) -> bool:
        return self.state in (State.DONE, State.FAILED)

    @property
    def state_label(self) -> str:
        return "Will try again" if self.state == State.WAITING and self.tries else self.get_state_display()

    @property
    def state_tone(self) -> str:
        tones: dict[str, str] = {State.DONE: "good", State.FAILED: "bad"}
        return tones.get(self.state, "warn" if self.error else "info")
