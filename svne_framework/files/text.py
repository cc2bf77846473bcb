"""The one place where bytes become text."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..model.errors import InputError
from ..model.limits import within_limit
from ..model.notes import Note
from .pipes import open_input

CHUNK = 2**20
# UTF-32 first: its little-endian mark begins with UTF-16's.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, notes: list[str] | None = None) -> str:
    """Return a file's text, unpacked and decoded, with newlines as `\\n`.

    Args:
        path: The file.
        notes: Gains a note if the encoding had to be guessed.

    Raises:
        InputError: If the file cannot be read, is too large, or is no text.
    """
    content = b"".join(chunks_of(path))
    encoding = _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError as error:
        text = _decode_legacy(content, encoding, error, path)
        if notes is not None:
            line = f"{path.name} is not UTF-8; read as Windows-1252"
            sentence = f"The file {path.name} is not UTF-8, and is read as Windows-1252."
            notes.append(Note(line, sentence))
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Some tools write a second byte order mark, and DOS ends a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a")


def read_start(path: Path) -> str:
    """Return the start of a large file, by which to tell its format; of a small one, nothing."""
    if not path.is_file():
        return ""  # a pipe can be read only once
    content = next(chunks_of(path), b"")
    if len(content) < CHUNK:
        return ""
    text = content.decode(_marked_encoding(content) or "utf-8", "ignore")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def chunks_of(path: Path) -> Iterator[bytes]:
    """Yield a file's bytes, unpacked, a piece at a time.

    Raises:
        InputError: If the file cannot be read, or is past a limit of size or time.
    """
    try:
        within_limit(path.stat().st_size, "bytes", str(path))
        with open_input(path) as file:
            is_packed = file.peek(2)[:2] == b"\x1f\x8b"
            stream = gzip.GzipFile(fileobj=file) if is_packed else file
            size = 0
            while chunk := stream.read(CHUNK):
                size += len(chunk)
                within_limit(size, "bytes", f"{path}, unpacked")
                yield chunk
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the gzip archive is damaged or cut short ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None


def _marked_encoding(content: bytes) -> str | None:
    """Return the encoding that the first bytes show, or None if they show none."""
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of each ASCII character.
    even = content[0:200:2]
    odd = content[1:200:2]
    if odd.count(0) > len(odd) / 2 and not even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and not odd.count(0):
        return "utf-16-be"
    return _declared_encoding(content)


def _declared_encoding(content: bytes) -> str | None:
    """Return the encoding that an XML file declares, if the content is not UTF-8 after all."""
    declaration = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", content[:200])
    if declaration is None:
        return None
    encoding = declaration[1].decode().lower()
    try:
        b"a".decode(encoding, "replace")  # to see if Python knows it
    except (LookupError, UnicodeError):
        return None
    if encoding.startswith("utf"):
        return None
    # An editor that saves as UTF-8 leaves the old declaration standing.
    is_utf8 = content.decode("utf-8", "ignore").encode() == content
    return None if is_utf8 else encoding


def _decode_legacy(content: bytes, encoding: str | None, error: UnicodeError, path: Path) -> str:
    """Decode as Windows-1252 what failed with an `error`, or raise InputError if it is not that."""
    # UTF-8 with a damaged byte is not Windows-1252: reading it so would garble every accent.
    has_utf8_accents = not content.decode("utf-8", "ignore").isascii()
    if encoding is None and not has_utf8_accents:
        with suppress(UnicodeError):
            return content.decode("cp1252")
    line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
    raise InputError(f"{path}, line {line}: not valid {encoding or 'UTF-8'} text; save it as UTF-8")
