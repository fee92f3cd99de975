"""How the user wants a table or a graph to be read."""

from dataclasses import dataclass

from netdesign.model.errors import InputError, quoted
from netdesign.model.numbers import Number


@dataclass(frozen=True)
class ReadSettings:
    """The keywords that `read`, `from_table` and `from_networkx` share."""

    capacity: str | Number | None = None
    cost: str | Number | None = None
    default_capacity: str | Number | None = None
    default_cost: str | Number | None = None
    directed: bool = False
    decimal: str | None = None
    encoding: str | None = None
    flow_cost: str | Number | None = None
    nodes: object = None
    node_supply: str | Number | None = None
    node_demand: str | Number | None = None
    ends: tuple[str, str] | None = None
    catalog: object = None

    def __post_init__(self) -> None:
        check_choice("directed", self.directed, (True, False))
        check_choice("decimal", self.decimal, (None, ".", ","))
        if self.ends is not None:
            if not isinstance(self.ends, tuple | list) or len(self.ends) != 2:
                raise InputError(f"ends is {quoted(self.ends)}, but it must be a pair of names, such as ('a', 'b')")
            if self.ends[0] == self.ends[1]:
                raise InputError(f"both ends are to come from {quoted(self.ends[0])}; they need a column each")
            object.__setattr__(self, "ends", tuple(map(str, self.ends)))


def check_choice(keyword: str, value: object, choices: tuple[object, ...]) -> None:
    """Refuse a value that is not among the choices."""
    if getattr(value, "ndim", 0) or value not in choices:
        shown = " or ".join(repr(choice) for choice in choices if choice is not None)
        raise InputError(f"{keyword} is {quoted(value)}, but it must be {shown}")


def option(keyword: str) -> str:
    """An option as messages name it, for users of the command and of the library alike."""
    if keyword == "ends":
        return "--from and --to (ends= in Python)"
    return f"--{keyword.replace('_', '-')} ({keyword}= in Python)"
