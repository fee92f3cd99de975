"""A file, a pipe or an open stream, as bytes or text that can be read more than once."""

import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any, BinaryIO, TextIO

from netdesign.formats.decoding import find_encoding
from netdesign.formats.limits import check_bytes
from netdesign.model.errors import InputError, named_in_errors, quoted

File = str | os.PathLike[str] | IO[str] | IO[bytes]
"""A path, `-` for standard input, or an open file."""

_BLOCK = 1 << 20


def split_layer(name: str) -> tuple[str, str | None]:
    """`FILE:LAYER` as both. A file whose own name has a colon goes first."""
    if not os.path.exists(os.path.expanduser(name)):
        for at in (at for at, mark in enumerate(name) if mark == ":"):
            if os.path.isfile(os.path.expanduser(name[:at])):
                return name[:at], name[at + 1 :]
    return name, None


class Source:
    """A regular file is opened again for each pass. Anything else is read once and kept."""

    def __init__(self, file: File, encoding: str | None = None) -> None:
        self._path = ""
        self.layer: str | None = None
        self._data: bytes | None = None
        self._given_encoding = encoding
        self._encoding: str | None = None
        if not isinstance(file, str | os.PathLike):
            if not hasattr(file, "read"):
                raise InputError(f"a path or an open file is needed, not {quoted(file)}")
            name = getattr(file, "name", None)
            self.name = name if isinstance(name, str) else "the input"
            with self.named_in_errors():
                self._keep(file)
        elif os.fspath(file) == "-":
            self.name = "standard input"
            with self.named_in_errors():
                self._keep(getattr(sys.stdin, "buffer", sys.stdin) or io.BytesIO())
        else:
            self.name = self._path = os.fsdecode(file)
            if not self._path or "\0" in self._path or "\n" in self._path:
                raise InputError(f"{quoted(self._path)} is not a path; to read text, wrap it in io.StringIO")
            self._path, self.layer = split_layer(self._path)
            self._path = os.path.abspath(os.path.expanduser(self._path))
            with self.named_in_errors(), open(self._path, "rb") as stream:
                status = os.fstat(stream.fileno())
                check_bytes(status.st_size)
                if not stat.S_ISREG(status.st_mode) or self._path.startswith("/dev/"):
                    self._keep(stream)

    @property
    def path(self) -> str | None:
        """None unless it is a regular file."""
        return self._path if self._data is None else None

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """Name this source in whatever goes wrong with reading it."""
        with named_in_errors(self.name):
            try:
                yield
            except OSError as error:
                raise InputError(f"cannot be read: {error.strerror or error}") from None

    def _keep(self, stream: IO[Any]) -> None:
        data = io.BytesIO()
        try:
            while block := stream.read(_BLOCK):
                if isinstance(block, str):
                    block, self._given_encoding = block.encode(), "utf-8"
                data.write(block)
                check_bytes(data.tell())
        except UnicodeError as error:
            raise InputError(f"cannot be read as text ({error}); open it in binary mode") from None
        except ValueError as error:  # A closed file.
            raise InputError(str(error)) from None
        self._data = data.getvalue()

    def binary(self) -> BinaryIO:
        return open(self._path, "rb") if self._data is None else io.BytesIO(self._data)

    def text(self) -> TextIO:
        """The contents, without a byte-order mark and with every line ending as `\\n`."""
        if self._encoding is None:
            with self.binary() as data:
                self._encoding = find_encoding(data, self._given_encoding, self.name)
        stream = io.TextIOWrapper(self.binary(), self._encoding)
        marks = len(start := stream.read(4)) - len(start.lstrip("\ufeff"))
        stream.seek(0)
        stream.read(marks)
        return stream

    def read(self, size: int = -1) -> str:
        """The text, or its first characters."""
        with self.text() as stream:
            return stream.read(size).removesuffix("\x1a")  # DOS programs end a file with Ctrl-Z.
