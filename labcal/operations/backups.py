"""A laboratory in one ZIP file that either database can load."""

import io
import json
import os
import zipfile
import zlib
from pathlib import Path
from typing import Any

from django.apps import apps
from django.core import serializers
from django.core.management.base import CommandError
from django.core.management.color import no_style
from django.core.serializers.base import DeserializationError
from django.db import connection, transaction

from labcal.common.models import HeldUpload
from labcal.jobs.models import Job

FORMAT = 1
PASSING = (Job, HeldUpload)  # work in hand, which is no record
BEGIN = {"sqlite": "BEGIN DEFERRED", "postgresql": "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"}


def _models() -> list[Any]:
    ours = (model for model in apps.get_models() if model.__module__.startswith(("labcal.", "django_otp.")))
    return [model for model in ours if model not in PASSING]


def write(path: Path) -> None:
    """Reads one consistent state, and holds no writer up."""
    draft = path.with_name(f"{path.name}.part")
    draft.touch(0o600)
    connection.cursor().execute(BEGIN[connection.vendor])
    try:
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("manifest.json", json.dumps({"format": FORMAT}))
            with io.TextIOWrapper(archive.open("records.jsonl", "w", force_zip64=True), "utf-8") as records:
                for model in _models():
                    serializers.serialize(
                        "jsonl", model._default_manager.order_by("pk").iterator(50), stream=records
                    )
    finally:
        connection.cursor().execute("ROLLBACK")
    os.replace(draft, path)


@transaction.atomic
def load(path: Path) -> None:
    if any(model._default_manager.exists() for model in _models()):
        raise CommandError("This database already holds a laboratory. Restore into an empty one.")
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.testzip():
                raise zipfile.BadZipFile("a checksum is wrong")
            if json.loads(archive.read("manifest.json"))["format"] != FORMAT:
                raise CommandError("This backup is from a newer labcal. Upgrade first.")
            for record in serializers.deserialize(
                "jsonl", io.TextIOWrapper(archive.open("records.jsonl"), "utf-8")
            ):
                record.save()
    except (
        OSError,
        EOFError,
        KeyError,
        ValueError,
        zipfile.BadZipFile,
        zlib.error,
        DeserializationError,
    ) as error:
        raise CommandError(f"{path} is damaged, or is not a labcal backup: {error}") from error
    for statement in connection.ops.sequence_reset_sql(no_style(), _models()):
        connection.cursor().execute(statement)
