"""One reader for each file format."""

from netdesign.formats.reading import read

__all__ = ["read"]
