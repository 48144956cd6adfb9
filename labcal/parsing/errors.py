"""What typed text and files are refused with. Every message is written for the person who supplied the input."""


class NumberError(ValueError):
    """Typed text that is not a number, or not one of the right kind."""


class FileError(ValueError):
    """A refused file. `field` is "file", or the choice that would settle the matter, such as "column"."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field
        self.message = message


def quoted(text: str, limit: int = 40) -> str:
    """Somebody's text, cut short and made printable, for use in a message."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:limit])
    return f"“{shown}{'…' if len(text) > limit else ''}”"
