import hashlib
import uuid
from decimal import Decimal, InvalidOperation
from typing import Any, Protocol

from django.core.exceptions import ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone


class HasPage(Protocol):
    def get_absolute_url(self) -> str: ...


class Versioned(models.Model):
    """A record whose edits name the version that they started from."""

    version = models.PositiveIntegerField(default=1, editable=False)

    class Meta:
        abstract = True


def validate_decimal(text: str) -> None:
    try:
        finite = Decimal(text).is_finite()
    except InvalidOperation:
        finite = False
    if not finite:
        raise ValidationError(f"“{text}” is not a decimal number.")


class DecimalText(models.CharField):
    """A number as decimal text, so that no digit or trailing zero is lost."""

    default_validators = [validate_decimal]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"max_length": 80, **kwargs})


def decimal_or_none(text: str) -> Decimal | None:
    return Decimal(text) if text else None


class StoredFile(models.Model):
    """An uploaded file, kept as it came."""

    name = models.CharField(max_length=255)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)
    content = models.BinaryField()
    stored_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def store(cls, name: str, content: bytes) -> "StoredFile":
        digest = hashlib.sha256(content).hexdigest()
        return cls.objects.create(name=name[-255:], size=len(content), sha256=digest, content=content)


class HeldUpload(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    owner = models.BigIntegerField()  # a user's id; not a foreign key, as accounts builds on this app
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    held_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name


class ApiReply(models.Model):
    """The answer to a call with an Idempotency-Key, kept so that a retry repeats it and does nothing."""

    owner = models.BigIntegerField()
    key = models.CharField(max_length=200)
    request_digest = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField(default=0)
    body = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["owner", "key"], name="one_reply_per_key")]

    def __str__(self) -> str:
        return self.key
