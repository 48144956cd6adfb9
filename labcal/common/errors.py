"""How a service says no."""

from collections.abc import Mapping

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError


class Refused(Exception):
    """A business rule forbids the action. `errors` maps each field at fault ("" for none) to the cause."""

    def __init__(self, message: str | Mapping[str, str], field: str = "") -> None:
        self.errors = {field: message} if isinstance(message, str) else dict(message)
        self.field = next(iter(self.errors))
        self.message = " ".join(self.errors.values())
        super().__init__(self.message)

    @classmethod
    def from_validation(cls, error: ValidationError) -> "Refused":
        by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        return cls(
            {"" if name == NON_FIELD_ERRORS else name: " ".join(texts) for name, texts in by_field.items()}
        )


class Stale(Refused):
    """The record changed after the user saw it."""
