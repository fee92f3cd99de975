"""Works out how a file's text is encoded."""

import codecs
import io
import re
from collections.abc import Iterable
from typing import BinaryIO

from netdesign.model.errors import InputError, option, quoted, warn

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)["']""")
_BLOCK = 1 << 20


def find_encoding(stream: BinaryIO, given: str | None, name: str) -> str:
    """An encoding under which the whole stream is text: marked, given, declared, UTF-8 or Windows-1252."""
    start = stream.read(4096)
    known = next((encoding for mark, encoding in _MARKS if start.startswith(mark)), None)
    known = known or given or _unmarked_utf16(start) or _declared(start)
    encoding = known or "utf-8"
    line = _first_bad_line(stream, encoding)
    if line is None:
        return encoding
    if known is None and not mostly_utf8(_blocks(stream)) and _first_bad_line(stream, "cp1252") is None:
        warn(
            f"{name} is not UTF-8 (line {line}), so it was read as Windows-1252; "
            f"if names look wrong, give the right encoding with {option('encoding')}"
        )
        return "cp1252"
    raise InputError(f"line {line} is not {encoding} text; mend it, or give the encoding with {option('encoding')}")


def _blocks(stream: BinaryIO) -> Iterable[bytes]:
    stream.seek(0)
    return iter(lambda: stream.read(_BLOCK), b"")


def mostly_utf8(blocks: Iterable[bytes]) -> bool:
    """Whether this is UTF-8 with a few stray bytes. A code page would then garble every good accent."""
    good = bad = 0
    for block in blocks:
        text = block.decode("utf-8", "replace")
        bad += (here := text.count("\ufffd"))
        good += len(text) - here - len(text.encode("ascii", "ignore"))
    return good >= bad


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 8 and min(even, odd) <= max(even, odd) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _declared(start: bytes) -> str | None:
    match = _DECLARED.match(start)
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    return match[1].decode() if match and not match[1].lower().startswith((b"utf-16", b"utf-32")) else None


def checked_encoding(encoding: str) -> str:
    try:
        io.TextIOWrapper(io.BytesIO(), encoding)  # Refuses codecs such as base64 too.
        codecs.getincrementaldecoder(encoding)()
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"the encoding {quoted(encoding)} is unknown; give one such as utf-8 or cp1250 with {option('encoding')}"
        ) from None
    return encoding


def _first_bad_line(stream: BinaryIO, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(checked_encoding(encoding))()
    stream.seek(0)
    line = 1
    while True:
        block = stream.read(_BLOCK)
        try:
            text = decoder.decode(block, final=not block)
            text.encode()  # UTF-7 can yield half of a surrogate pair.
        except UnicodeDecodeError as error:
            return line + error.object.count(b"\n", 0, error.start)
        except UnicodeError:
            return line
        if "\0" in text:
            line += text.count("\n", 0, text.index("\0"))
            raise InputError(f"line {line} holds a zero byte, so this is not a text file, or not {encoding}")
        if not block:
            return None
        line += text.count("\n")
