"""The refusal of a request."""

from collections.abc import Iterator
from contextlib import contextmanager


class RequestError(ValueError):
    """A request that cannot be evaluated. `field` is a dotted path such as `inputs.a.u`."""

    def __init__(self, field: str, message: str) -> None:
        self.field = _printable(field)
        self.message = _printable(message)
        super().__init__(self.field, self.message)

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message

    def to_json(self) -> dict[str, dict[str, str]]:
        return {"error": {"field": self.field, "message": self.message}}


@contextmanager
def within(field: str) -> Iterator[None]:
    """Put `field` in front of the path of any refusal raised inside."""
    try:
        yield
    except RequestError as error:
        raise RequestError(".".join(filter(None, (field, error.field))), error.message) from None


def _printable(text: str) -> str:
    # Refusals quote what was sent, and JSON can carry half a surrogate pair, which UTF-8 cannot.
    return text.encode("utf-8", "backslashreplace").decode("utf-8")
