"""A request from the bytes of a file or of an HTTP body."""

import json

from procedures.gum import RequestError

MAX_BYTES = 20_000_000


def read_request(content: bytes) -> dict[str, object]:
    """Takes UTF-8, UTF-16 or UTF-32, with or without a BOM. NaN passes, to be refused by its field."""
    if len(content) > MAX_BYTES:
        raise RequestError("request", f"The request is too large: the limit is {MAX_BYTES // 10**6} MB.")
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise RequestError("request", f"Line {line} is not Unicode text. Save the file as UTF-8.") from None
    if not text.strip():
        raise RequestError("request", "The request is empty.")
    try:
        # Objects arrive as tuples of pairs, since a dict would silently keep the last of two equal keys.
        data = _with_unique_keys(json.loads(text, object_pairs_hook=tuple), ())
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise RequestError(
            "request", f"Not valid JSON at {place}: {error.msg.removesuffix(' at')}."
        ) from None
    except RecursionError:
        raise RequestError("request", "The JSON is nested too deeply.") from None
    except RequestError:
        raise
    except ValueError:
        raise RequestError("request", "A number has too many digits.") from None
    if not isinstance(data, dict):
        raise RequestError("request", "A request is one JSON object, with a model or a procedure.")
    return data


def _with_unique_keys(item: object, path: tuple[str, ...]) -> object:
    if isinstance(item, list):
        return [_with_unique_keys(part, (*path, str(index))) for index, part in enumerate(item)]
    if not isinstance(item, tuple):
        return item
    members = {}
    for key, value in item:
        if key in members:
            raise RequestError(".".join((*path, key)), f"Duplicate key: “{key}” is given twice.")
        members[key] = _with_unique_keys(value, (*path, key))
    return members
