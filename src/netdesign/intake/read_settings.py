"""How the user wants a table or a graph to be read."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from netdesign.model.errors import InputError, check_choice, quoted
from netdesign.model.numbers import Number


@dataclass(frozen=True)
class ReadSettings:
    """The keywords of `read`, of which `from_table` and `from_networkx` each take some."""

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
    modules: str = "one"
    sheet: str | int | None = None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        """The settings that are among a function's arguments. The others keep their defaults."""
        return cls(**{each.name: arguments[each.name] for each in fields(cls) if each.name in arguments})

    def __post_init__(self) -> None:
        check_choice("directed", self.directed, (True, False))
        check_choice("decimal", self.decimal, (None, ".", ","))
        check_choice("modules", self.modules, ("one", "any"))
        if self.ends is not None:
            if not isinstance(self.ends, tuple | list) or len(self.ends) != 2:
                raise InputError(f"ends is {quoted(self.ends)}, but it must be a pair of names, such as ('a', 'b')")
            if self.ends[0] == self.ends[1]:
                raise InputError(f"both ends are to come from {quoted(self.ends[0])}; they need a column each")
            object.__setattr__(self, "ends", tuple(map(str, self.ends)))
