"""JSON output."""

import json
import math
import re
from typing import Any

import orjson

FORMAT = 1
Json = dict[str, Any]


def json_text(tree: Any) -> str:
    """In ASCII, so that it passes through any console."""
    text = orjson.dumps(
        tree, option=orjson.OPT_INDENT_2 | orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE
    ).decode()
    return (
        text if text.isascii() else re.sub(r"[^\x00-\x7f]+", lambda found: json.dumps(found[0])[1:-1], text)
    )


def present(**entries: Any) -> Json:
    """The entries that apply."""
    return {
        key: value
        for key, value in entries.items()
        if value is not None
        and not (isinstance(value, float) and not math.isfinite(value))
        and not (isinstance(value, dict) and not value)
    }
