from django.db.models import Model
from rest_framework.fields import Field
from rest_framework.serializers import ModelSerializer


def serializer_of(
    model: type[Model], *fields: str, name: str = "", **declared: Field
) -> type[ModelSerializer]:
    """A serializer that shows a record: its id, these fields of the model, and the declared ones."""
    options = {"model": model, "fields": ["id", *fields, *declared], "read_only_fields": fields}
    members = {"Meta": type("Meta", (), options), **declared}
    return type(f"{name or model.__name__}Serializer", (ModelSerializer,), members)
