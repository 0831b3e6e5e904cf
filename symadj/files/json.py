"""This module writes JSON."""

import json
import math
import re
from typing import Any

import orjson

FORMAT = 1
Json = dict[str, Any]


def json_bytes(tree: Any) -> bytes:
    """Return the tree as indented JSON in pure ASCII, so that it passes through any console."""
    content = orjson.dumps(
        tree, option=orjson.OPT_INDENT_2 | orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE
    )
    if content.isascii():
        return content
    return re.sub(rb"[\x80-\xff]+", lambda found: json.dumps(found[0].decode())[1:-1].encode(), content)


def present(**fields: Any) -> Json:
    """Return the keyword arguments as a dict, without values that are None, not finite, or an empty dict."""
    return {
        key: value
        for key, value in fields.items()
        if value is not None
        and not (isinstance(value, float) and not math.isfinite(value))
        and not (isinstance(value, dict) and not value)
    }
