"""This module reads every input file: its bytes within a limit, and its text however it was saved."""

import codecs
import re
import unicodedata
from pathlib import Path

from symadj.errors import SymadjError

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Windows-1250 and 1252 give other letters for some bytes. These patterns, on the text as each reads it,
# are what the languages of that code page write.
_CENTRAL = re.compile(
    r"[čČćđĐěśźťŚŤľ]|[Řř](?=[aeiíáěou])|(?<=[ptkdbvh])ř|(?<=[a-z])[łą]|[Łżő]|ń(?=ski|\b)|(?<=i)ę", re.UNICODE
)
_WESTERN = re.compile(
    r"(?<=[b-df-hj-np-tv-z])è(?=[b-df-hj-np-tv-z]{1,2}e|s\b)|(?<=i)è(?=[rmcv]e)|ñ(?=[aeiou])|[àãåÅìòùœ]|õ(?=es)"
    r"|(?<=[A-Za-z])ø(?=[^aeiou])|Ø|(?<=\d) ?º|(?<=\bm)[²³]|(?<=[cdkm]m)[²³]|²|æ(?=r)|(?<=[^i])ê|(?<=a)ï|û"
)
# Cyrillic and East Asian code pages give long runs of high bytes, or katakana's lead byte, which reads as ƒ.
_OTHER_SCRIPT = re.compile(rb"[\x80-\x95\x98-\x9f\xa1-\xff]{5}|\x83.\x83")
_REMEDY = "Save it as UTF-8."


def read_bytes(path: Path, limit: int) -> bytes:
    """Return the file's bytes. Refuse a file that cannot be read, or has more than `limit` bytes."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise SymadjError(f"cannot be read ({getattr(error, 'strerror', error)}). Check the path.") from None
    if len(content) > limit:
        raise SymadjError(f"the file is larger than the limit of {limit // 2**20} MiB. Split it.")
    return content


def read_text(path: Path, limit: int) -> str:
    """Return the file's decoded text. Refuse one that is unreadable, is no text or has over `limit` bytes."""
    return decoded(read_bytes(path, limit))


def decoded(content: bytes, declared: str | None = None) -> str:
    """Decode a file's bytes in whatever encoding they have, with uniform line ends and composed accents.

    `declared` is an encoding that the file names for itself; it counts unless the bytes say otherwise. Bytes
    that are not text, or whose encoding cannot be told for sure, are refused.
    """
    text = _characters(content, declared).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise SymadjError(f"this is not a text file. {_REMEDY}")
    return unicodedata.normalize(
        "NFC", text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    )


def _characters(content: bytes, declared: str | None) -> str:
    """Decode the bytes as Unicode, or else in the `declared` encoding, or else as Windows-1250 or 1252.

    They are refused if the encoding cannot be told for sure. The encoding is UTF-8 unless a byte order mark
    or many zero bytes show another. Bytes that do not fit the `declared` one are refused too.
    """
    encoding = next((name for prefix, name in _BYTE_ORDER_MARKS if content.startswith(prefix)), None)
    if encoding is None and (start := content[:400]).count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    try:
        if not encoding and declared and not declared.lower().startswith("utf"):
            return content.decode(declared)
    except (UnicodeError, LookupError):
        raise SymadjError(f"the text is not in its declared encoding, {declared}. {_REMEDY}") from None
    central, western = (content.decode(page, "replace") for page in ("cp1250", "cp1252"))
    is_mixed = re.search(rb"[\xc3-\xc5][\x80-\xbf]|\xc2\xb0", content)  # UTF-8 with a stray byte
    if not (encoding or is_mixed or _OTHER_SCRIPT.search(content)):
        for_western = len(_WESTERN.findall(western))
        for_central = sum(not _WESTERN.match(western, found.start()) for found in _CENTRAL.finditer(central))
        text = western if for_western > for_central else central
        if (central == western or for_western != for_central) and "\ufffd" not in text:
            return text
    raise SymadjError(
        f"line {line}: the text is not UTF-8, and its encoding cannot be told for sure. {_REMEDY}"
    )
