"""JSON at orjson's speed. Python's own takes over for infinities, NaN and broken text."""

import json
from typing import Any

import orjson

_OPTIONS = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS
_exactly = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


def to_json(value: Any, *, finite: bool = False) -> str:
    """Return one line of JSON. `finite` promises that no number in it is infinite or NaN."""
    try:
        text = orjson.dumps(value, None, _OPTIONS).decode()
    except TypeError:
        return _exactly(value)
    # orjson writes an infinity as null.
    return text if finite or "null" not in text else _exactly(value)


def from_json(text: str) -> Any:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        return json.loads(text)
