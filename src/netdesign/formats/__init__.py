"""One reader for each file format."""

from netdesign.formats.reading import FORMATS, read

__all__ = ["FORMATS", "read"]
