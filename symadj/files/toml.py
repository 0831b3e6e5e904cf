"""This module reads TOML as people type it, and writes it.

Its messages show the right way to write a line.
"""

import re
import tomllib
from collections.abc import Collection, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from symadj import limits
from symadj.errors import SymadjError, quoted, refuse_unknown
from symadj.files.text import read_text

FORMAT = 1
_WIDE_KEY = re.compile(r"^([ \t]*)(\w*[^\x00-\x7f\W]\w*)(?=[ \t]*=)", re.MULTILINE)
_DEEP_KEY = re.compile(r"""(?<![\w"'-])(?:[\w"'-]++[ \t]*+\.[ \t]*+){40}""")
_HINTS = [
    (
        r'[0-9]""|[0-9]"[ \t]*"|= *"[^"]*[°\'′][^"]*[0-9]" *[^\s,}\]#]',
        'The seconds mark " ends the text early. Write it as \\" or \'\', or use ″: "45°30\'15\\"" or '
        "\"45°30'15''\".",
    ),
    (r"= *'[^']*[0-9]'[^\s,}\]#]", "The minutes mark ' ends the text early. Use double quotes: \"45°30'\"."),
    (
        r'"[^"]*\\[^"\\]',
        "A backslash is special between double quotes. Put LaTeX between single quotes: '\\alpha'.",
    ),
    (r"[=,\[] *[“”„‘’]", 'Curly quotes do not enclose text. Use straight ones: "40.10 m".'),
    (r"= *[-+]?[0-9]+,[0-9]+", 'A number with a decimal comma needs quotes: "1,5".'),
    (r"^\s*\w+ *, *\w+ *=", 'A pair of names needs quotes: "a, b" = 0.3.'),
    (
        r"= *(?!true|false)(?:[^\W\d]|[-+−]?[0-9.]+ *[^\s0-9.,}\]#eE])",
        'A value with a unit, or a formula, needs quotes: "40.10 m".',
    ),
]
_ESCAPES = str.maketrans({"\b": r"\b", "\f": r"\f", "\t": r"\t", "\n": r"\n", "\r": r"\r"})


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(read_text(path, limits.PROBLEM_FILE_BYTES))


def parse_toml(text: str) -> dict[str, Any]:
    """Parse TOML text into tables. Floats come as Decimal, which keeps their typed digits.

    Bare keys such as α, and no-break spaces, are accepted. Invalid TOML is refused with the faulty line and a
    remedy, and so is nesting that is too deep.
    """
    if _DEEP_KEY.search(text):
        raise SymadjError("a key is nested deeper than the limit of 40 parts. Check the dots in it.")
    try:
        try:
            return tomllib.loads(text, parse_float=Decimal)
        except tomllib.TOMLDecodeError:  # TOML allows neither α as a bare key nor a no-break space as a blank
            text = _WIDE_KEY.sub(r'\1"\2"', text.replace("\u00a0", " ").replace("\u200b", ""))
            return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise _explained(str(error), text.split("\n")) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise SymadjError(
            "brackets are nested, or a number is written, beyond any limit. Simplify the file."
        ) from None


def _explained(complaint: str, lines: list[str]) -> SymadjError:
    """Turn the TOML parser's complaint into an error that quotes the faulty line and gives a remedy."""
    found = re.search(r" \(at line (\d+), column \d+\)", complaint)
    number = int(found[1]) if found else len("\n".join(lines).rstrip().split("\n"))
    line = lines[number - 1]
    if re.search("overwrite|twice|Duplicate", complaint):
        remedy = "A name or a table stands twice. Keep one of them."
    elif re.search(r"Unescaped '\\'|Invalid hex", complaint) and '"' not in line:
        remedy = (
            "A backslash is special between \"\"\" and \"\"\". Put a text with LaTeX between ''' and '''."
        )
    else:
        hints = (hint for pattern, hint in _HINTS if re.search(pattern, line[:2000]))
        remedy = next(hints, f'{complaint.split(" (at")[0][:200]}. Write each entry as name = "value".')
    return SymadjError(f"line {number} is not valid TOML: {quoted(line.strip())}. {remedy}")


def keyed(table: object, known: Collection[str], what: str = "key") -> dict[str, Any]:
    """Return a copy of the table with its keys in the spelling of `known`.

    Letter case and blanks around a key do not matter. A value that is no table is refused, and so is an
    unknown or repeated key, which the message calls a `what`.
    """
    spelled = {key.lower(): key for key in known}
    respelled = {spelled.get(key.strip().lower(), key): value for key, value in as_table(table).items()}
    refuse_unknown(respelled, known, what)
    if len(respelled) < len(as_table(table)):
        raise SymadjError(f"a {what} stands twice, in different letter case. Keep one.")
    return respelled


def as_table(table: object) -> Mapping[str, Any]:
    """Return the value if it is a mapping, and refuse anything else."""
    if not isinstance(table, Mapping):
        raise SymadjError(f"expected a table of name = value entries, not {quoted(table)}.")
    return table


def check_format(tables: Mapping[str, Any]) -> None:
    """Raise an error if the file's `format` key names a format that this version does not read."""
    if tables.get("format", FORMAT) not in (FORMAT, str(FORMAT)):
        raise SymadjError(
            f"the file has format {quoted(tables['format'])}, and this symadj reads format {FORMAT}. Update "
            "symadj."
        )


def restored_latex(text: Any) -> Any:
    r"""Return `text` with the backslashes that TOML took for control characters put back, as in "\beta".

    A value that is not text is returned as it is.
    """
    return text.translate(_ESCAPES) if isinstance(text, str) else text


def toml_text(text: str) -> str:
    """Return the text as a TOML string, in double quotes and with escapes."""
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + re.sub(r"[\x00-\x1f\x7f]", lambda found: f"\\u{ord(found[0]):04x}", escaped) + '"'


def toml_key(name: str) -> str:
    """Return the name as a TOML key, in quotes if it needs them."""
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_text(name)


def toml_value(value: object) -> str:
    """Return text, a number, a flag, a list or a mapping as one line of TOML."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{toml_key(key)} = {toml_value(part)}" for key, part in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return toml_text(value) if isinstance(value, str) else str(value).lower()
