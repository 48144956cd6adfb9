"""The OpenAPI schema of what the forms take and what every route answers."""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

from django import forms
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter
from rest_framework.serializers import Serializer

from labcal.common.api.idempotency import HEADER
from labcal.common.fields import QuantityField

JsonSchema = Mapping[str, object]
TEXT = {"type": "string"}
FILE = {
    "type": "object",
    "properties": {"name": TEXT, "content": {**TEXT, "format": "byte"}},
    "required": ["name", "content"],
}
ERROR = {
    "type": "object",
    "properties": {"error": {"type": "object", "properties": {"field": TEXT, "message": TEXT}}},
}
KINDS: list[tuple[type[forms.Field], JsonSchema]] = [
    (forms.FileField, FILE),
    (forms.JSONField, {}),
    (forms.BooleanField, {"type": "boolean"}),
    (forms.IntegerField, {"type": "integer"}),
    (forms.ModelChoiceField, {"type": "integer"}),
    (forms.MultipleChoiceField, {"type": "array", "items": TEXT}),
    (forms.DateField, {**TEXT, "format": "date"}),
    (QuantityField, {**TEXT, "example": "1.0"}),
]


class BodySchema(TypedDict):
    type: str
    properties: dict[str, Any]  # as drf-spectacular takes them
    required: NotRequired[list[str]]


def _property(field: forms.Field) -> dict[str, object]:
    of_its_kind = next((schema for kind, schema in KINDS if isinstance(field, kind)), TEXT)
    schema = dict(of_its_kind)
    choices = getattr(field, "choices", None)
    if isinstance(choices, list) and schema == TEXT:
        schema["enum"] = [value for value, _ in choices]
    schema["description"] = ". ".join(str(words) for words in (field.label, field.help_text) if words)
    return schema


def body_of(form: type[forms.BaseForm] | None, *, partial: bool = False, **more: JsonSchema) -> BodySchema:
    """The schema of a request that the form checks. `more` are keys that the form does not declare."""
    fields = getattr(form, "base_fields", {})
    properties = {name: _property(field) for name, field in fields.items()}
    properties |= {name: dict(schema) for name, schema in more.items()}
    body: BodySchema = {"type": "object", "properties": properties}
    needed = [name for name, field in fields.items() if field.required and field.initial is None]
    if needed and not partial:
        body["required"] = needed
    return body


class Schema(AutoSchema):
    def get_override_parameters(self) -> list[OpenApiParameter | Serializer | type[Serializer]]:
        if self.method == "GET" or not getattr(self.view, "accepts_idempotency_key", False):
            return []
        return [
            OpenApiParameter(
                HEADER, str, OpenApiParameter.HEADER, description="A retry with it writes nothing."
            )
        ]

    def get_operation_id(self) -> str:
        return f"{self.method.lower()}_{self.view.route_name}"  # type: ignore[attr-defined]

    def get_description(self) -> str:  # type: ignore[override]
        roles = " or ".join(sorted(self.view.roles))  # type: ignore[attr-defined]
        return f"{super().get_description()}\n\nOpen to: {roles}.".strip()

    def get_operation(self, *arguments: Any) -> dict[str, object] | None:
        if operation := super().get_operation(*arguments):
            refusal = {"description": "A refusal", "content": {"application/json": {"schema": ERROR}}}
            operation["responses"]["4XX"] = refusal
        return operation
