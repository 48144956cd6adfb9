from django.conf import settings
from django.db import models
from django.utils import timezone


def _in_words(value: object, *, is_nested: bool = False) -> str:
    """Stored JSON as plain text, without its empty parts."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        texts = {key: _in_words(part, is_nested=True) for key, part in value.items()}
        words = "; ".join(f"{key}: {text}" for key, text in texts.items() if text)
    elif isinstance(value, list):
        words = ", ".join(_in_words(part, is_nested=True) or "—" for part in value)
    else:
        return "" if value is None else str(value)
    return f"({words})" if is_nested and words else words


class Entry(models.Model):
    """One action on one record. The database refuses to change or delete it."""

    at = models.DateTimeField(default=timezone.now, db_index=True)
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    actor_name = models.CharField(max_length=300)
    action = models.CharField(max_length=100)
    record = models.CharField(max_length=100, db_index=True)  # app.model:id
    record_kind = models.CharField(max_length=100)
    record_name = models.CharField(max_length=300)
    parent = models.CharField(
        max_length=100, blank=True, db_index=True
    )  # a record whose history also shows it
    before = models.JSONField(default=dict)
    after = models.JSONField(default=dict)
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "entries"

    def __str__(self) -> str:
        return f"{self.actor_name} {self.action} {self.record_name}"

    @property
    def changes(self) -> list[tuple[str, object, object]]:
        """Each field's label, with its value before and after."""
        return [(name, self.before.get(name), self.after.get(name)) for name in {**self.before, **self.after}]

    @property
    def changes_in_words(self) -> list[tuple[str, str, str]]:
        return [(name, _in_words(before), _in_words(after)) for name, before, after in self.changes]


class Link(models.Model):
    """One link of the hash chain: the digest of a row as labcal wrote it."""

    table = models.CharField(max_length=60)  # app.model
    row = models.BigIntegerField()
    digest = models.CharField(max_length=64, blank=True)  # blank once the row is removed
    position = models.PositiveBigIntegerField(null=True, unique=True)  # none until it is attached
    hash = models.CharField(max_length=64, blank=True)  # of this link and all before it

    def __str__(self) -> str:
        return f"{self.table}:{self.row}"


def key_of(record: models.Model) -> str:
    return f"{record._meta.label_lower}:{record.pk}"
