"""Warns of names that were probably meant to be one."""

import unicodedata
from collections.abc import Collection, Hashable

from netdesign.model.cells import as_text
from netdesign.model.errors import quoted, warn


def warn_of_similar_names(names: Collection[Hashable], kind: str) -> None:
    """Warn if two of these distinct names differ only in case, spacing, width or type.

    A slip in typing splits a node in two, and so does pandas when it reads one column's 7 as text.
    """
    kinds = set(map(type, names))
    if str not in kinds:
        return
    # Folding one long string is many times faster than folding each name.
    joined = "\0".join(names if kinds == {str} else map(as_text, names)) + "\0"  # type: ignore[arg-type]
    folded = unicodedata.normalize("NFKC", joined).casefold().replace(" ", "").replace(".\0", "\0")
    if folded == joined and kinds == {str}:
        return
    keys = folded.split("\0")[:-1]
    if len(keys) != len(names) or len(set(keys)) == len(keys):
        return
    seen: dict[str, Hashable] = {}
    for key, name in zip(keys, names, strict=True):
        earlier = seen.setdefault(key, name)
        # Single letters such as a and A are commonly told apart on purpose.
        if earlier is not name and (len(key) > 1 or as_text(earlier) == as_text(name)):
            warn(f"{quoted(earlier)} and {quoted(name)} look alike, but are read as different {kind}s")
            return
