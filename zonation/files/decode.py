"""From a path to text, whatever the encoding, gzipped or not."""

import codecs
import gzip
import re
import zlib
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

import pandas as pd

from zonation.errors import file_error, suggest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
FALLBACK = "cp1252"
FALLBACK_NOTE = "is not UTF-8, so it was read as Windows-1252. If names look wrong, set `encoding`."
_GZIP = b"\x1f\x8b"
_STRAY = re.compile("[\udc80-\udcff]")


def check_file(path: Path, most_bytes: int) -> None:
    try:
        size = path.stat().st_size
    except (OSError, ValueError):
        beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
        advice = suggest(path.name, beside) if beside else "Check the folder's name."
        raise file_error(path, f"no such file. {advice}") from None
    if size > most_bytes:
        raise file_error(path, f"{size / 2**20:,.0f} MB is over the limit of {most_bytes / 2**20:,.0f} MB.")


def read_text(path: Path, most_bytes: int, encoding: str | None = None) -> tuple[str, bool]:
    """The file's text, and whether its code page had to be assumed."""
    check_file(path, most_bytes)
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise file_error(path, f"can't be read as a file ({error.strerror}).") from None
    if raw.startswith(_GZIP):
        raw = _unpacked(path, most_bytes)
    marked = _marked_encoding(raw)
    try:
        text, assumed = raw.decode(marked or "utf-8"), False
    except UnicodeError:
        if not encoding and marked in (None, "utf-8-sig") and (mended := _mostly_utf8(raw)):
            return mended.lstrip("\ufeff"), False
        try:
            text, assumed = (
                raw.decode(marked or encoding or FALLBACK, "strict" if encoding else "replace"),
                not encoding,
            )
        except (UnicodeError, LookupError) as error:
            raise file_error(path, f"can't be read as {encoding} ({error}). Correct `encoding`.") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise file_error(path, "this is not a text file. Check its extension, or save it again as text.")
    return text, assumed and not marked


def mend_text(frame: pd.DataFrame, declared: bool) -> tuple[pd.DataFrame, bool]:
    """A shapefile's table, and whether its code page had to be assumed. GDAL takes one that names none for Latin-1."""
    names = [name for name, kind in frame.dtypes.items() if pd.api.types.is_string_dtype(kind)]
    cells = {*frame.columns, *(cell for name in names for cell in frame[name] if isinstance(cell, str))}
    try:
        raw = {text: text.encode("latin-1") for text in cells if not text.isascii()}
    except UnicodeError:  # so it was read in another code page, which it names
        return frame, False
    mended, assumed = {}, False
    with suppress(UnicodeError):  # a field of fixed width may end in part of a letter
        mended = {text: codecs.utf_8_decode(data, "strict", False)[0] for text, data in raw.items()}
    if 2 * sum(not text.isascii() for text in mended.values()) <= len(raw):
        mended = {} if declared else {text: data.decode(FALLBACK, "replace") for text, data in raw.items()}
        assumed = bool(mended)
    for name in names if mended else ():
        frame[name] = frame[name].map(lambda cell: mended.get(cell, cell))
    return frame.rename(columns=mended), assumed


def _unpacked(path: Path, most_bytes: int) -> bytes:
    try:
        with gzip.open(path) as packed:
            raw = b"".join(islice(iter(partial(packed.read, 2**20), b""), most_bytes // 2**20 + 1))
    except (OSError, EOFError, zlib.error) as error:
        raise file_error(path, f"can't be unpacked ({error}). Copy or compress it again.") from None
    if len(raw) > most_bytes:
        raise file_error(path, f"unpacks to more than the limit of {most_bytes / 2**20:,.0f} MB.")
    return raw


def _mostly_utf8(raw: bytes) -> str | None:
    """UTF-8 with a few bytes pasted in from a Windows file. Legacy text seldom forms UTF-8 letters by chance."""
    text = raw.decode("utf-8", "surrogateescape")
    stray = _STRAY.findall(text)
    if "\x00" in text or len(text) - len(text.encode("ascii", "ignore")) < 3 * len(stray):
        return None
    return _STRAY.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode(FALLBACK, "replace"), text)


def _marked_encoding(raw: bytes) -> str | None:
    for mark, name in _MARKS:
        if raw.startswith(mark):
            return name
    # UTF-16 without a mark: Latin text has a zero in every other byte.
    head = raw[:400]
    for name, high in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high.count(0) > len(high) * 0.6 and head.count(0) < len(head) * 0.6:
            return name
    return None
