"""Coordinate systems, places, lines and lengths."""
