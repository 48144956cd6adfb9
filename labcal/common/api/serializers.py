from typing import Any

from django.db.models import Model
from rest_framework.serializers import ModelSerializer


def serializer_of(model: type[Model], *fields: str, name: str = "", **declared: Any) -> Any:
    """How a record is shown: its id, these fields of the model, and the declared ones."""
    meta = type(
        "Meta", (), {"model": model, "fields": ["id", *fields, *declared], "read_only_fields": fields}
    )
    return type(f"{name or model.__name__}Serializer", (ModelSerializer,), {"Meta": meta, **declared})
