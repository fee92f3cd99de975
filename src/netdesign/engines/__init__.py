"""Searches for a design: integers in, chosen options out."""
