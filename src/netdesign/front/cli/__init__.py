"""The `netdesign` command."""
