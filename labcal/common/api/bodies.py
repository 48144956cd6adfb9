"""A request's JSON, checked by the form that the pages use."""

import base64
import json
from collections.abc import Callable
from typing import IO, Any

from django import forms
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework import parsers
from rest_framework.exceptions import ParseError

from labcal.common.errors import Refused
from labcal.common.forms import cleaned
from procedures.gum import RequestError, checks


class StorableJson(parsers.JSONParser):
    """Keeps a decimal's digits as they were sent, and refuses text that no database can hold."""

    def parse(self, stream: IO[bytes], media_type: str | None = None, parser_context: object = None) -> Any:
        def refuse(constant: str) -> None:
            raise ValueError(f"{constant} is not a number")

        try:
            data = json.loads(stream.read(), parse_float=str, parse_constant=refuse)
            if b"\\u0000" in json.dumps(data, ensure_ascii=False).replace("\\\\", "").encode():
                raise ValueError("it holds a null character")
        except ValueError as error:
            raise ParseError(f"This is not usable JSON: {error}.") from error
        return data


def _file(name: str, given: object) -> SimpleUploadedFile:
    try:
        parts = checks.mapping(given, name)
        return SimpleUploadedFile(parts["name"], base64.b64decode(parts["content"], validate=True))
    except Exception as error:
        raise Refused('A file is {"name", "content"}, with its content in Base64.', name) from error


def validated(form_class: Callable[..., forms.BaseForm], body: object, **arguments: object) -> dict[str, Any]:
    """The form's cleaned data. The body's keys name its fields; one left out has the value that a page shows."""
    blank = form_class(user=None, **arguments)
    given = checks.mapping(body, "")
    checks.keys(given, list(blank.fields))
    data = {field.html_name: field.value() for field in blank}
    files = {}
    for name, value in given.items():
        field = blank.fields[name]
        key = blank[name].html_name
        if value is None:
            data[key] = None
        elif isinstance(field, forms.FileField):
            files[key] = _file(name, value)
        elif isinstance(field, forms.JSONField):
            data[key] = json.dumps(value)
        elif isinstance(field, forms.BooleanField) and not isinstance(value, bool):
            raise Refused("Must be true or false.", name)
        elif isinstance(value, list) and isinstance(field, forms.MultipleChoiceField):
            data[key] = [str(choice) for choice in value]
        elif isinstance(value, list | dict):
            raise Refused("Must be text or a number.", name)
        else:
            data[key] = str(value)
    return cleaned(form_class(data, files, user=None, **arguments))


def validated_rows(
    form_class: Callable[..., forms.BaseForm], rows: object, name: str
) -> list[dict[str, Any]]:
    if not isinstance(rows, list):
        raise Refused("Must be a list.", name)
    cleaned_rows = []
    for index, row in enumerate(rows):
        try:
            cleaned_rows.append(validated(form_class, row))
        except (Refused, RequestError) as error:
            raise Refused(error.message, f"{name}.{index}.{error.field}".rstrip(".")) from error
    return cleaned_rows
