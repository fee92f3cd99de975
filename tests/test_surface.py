"""The released surface may grow, but nothing in it may go or change.

Each file in surfaces/ describes one release, and never changes. To pin a new one, write its file and list it below:
`PYTHONPATH=RELEASED_CHECKOUT/src python tests/test_surface.py > tests/surfaces/VERSION.json`.
"""

import contextlib
import copy
import inspect
import json
import re
import tempfile
from pathlib import Path
from unittest import mock

import click
import pytest
from click.testing import CliRunner

import netdesign as nd
from netdesign.__main__ import netdesign as command

SURFACES = Path(__file__).with_name("surfaces")
RELEASES = {name: json.loads((SURFACES / f"{name}.json").read_text()) for name in ("0.1.0", "0.3.1")}
LINKS = "from,to,capacity,cost,count\na,b,10,3,2\nb,c,40,7,1\n"
SOLVE = "solve - --source a --sink c"
PLAN = {
    "routes.csv": "from,to,length,flow_cost\na,b,2,1\nb,c,3,1\na,c,4,1\n",
    "nodes.csv": "node,supply,demand,lon,lat\na,9,,8,50\nb,,,8.5,50\nc,,5,9,51\n",
    "sizes.csv": "name,capacity,cost\nDN50,6,3\n",
}
PROTOCOLS = {"__len__", "__getitem__", "__iter__", "__contains__", "_repr_html_"}


def signature(function):
    """Each parameter as it would be written, without annotations, after its kind."""
    return [
        f"{parameter.kind.name.lower()} {parameter.replace(annotation=parameter.empty)}"
        for parameter in inspect.signature(function).parameters.values()
        if not parameter.name.startswith("_")
    ]


def describe_class(kind, example):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("netdesign")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    names |= set(getattr(example, "__dict__", ()))
    members = {}
    for name in sorted(name for name in names if not name.startswith("_") or name in PROTOCOLS):
        member = getattr(kind, name, None)
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        members[name] = {"parameters": signature(member)} if is_method else "attribute"
    bases = [base.__name__ for base in kind.__mro__[1:-1] if not base.__name__.startswith("_")]
    constructor = {"parameters": signature(kind)} if inspect.isfunction(kind.__init__) else {}
    return {"bases": bases, **constructor, "members": members}


def describe_library():
    network = nd.Network()
    network.add_link("a", "b", 1, 1)
    expanded = nd.expand_upgrades(network)
    examples = [network, expanded, nd.decompose(network), nd.InfeasibleError(""), nd.NotSeriesParallelError("")]
    examples.append(nd.LimitError(""))
    by_class = {type(example): example for example in examples}
    public = {name: getattr(nd, name) for name in nd.__all__} | {"expand_upgrades(...)": type(expanded)}
    return {
        name: describe_class(each, by_class.get(each)) if inspect.isclass(each) else {"parameters": signature(each)}
        for name, each in public.items()
    }


def describe_command(each):
    arguments, required, flags = [], [], {}
    with click.Context(each, **command.context_settings) as context:
        for parameter in each.get_params(context):
            if isinstance(parameter, click.Argument):
                arguments.append(f"positional_only {parameter.name}{'' if parameter.required else '=None'}")
                continue
            default = parameter.default if isinstance(parameter.default, str | int | float) else None
            for flag in sorted(parameter.opts):
                flags[flag] = {
                    "values": 0 if parameter.is_flag else parameter.nargs,
                    "repeats": parameter.multiple,
                    "default": bool(default) if parameter.is_flag else default,
                    "choices": list(getattr(parameter.type, "choices", ())),
                }
                required += [flag] * parameter.required
    return {"parameters": arguments, "required": required, "flags": flags}


def describe_commands():
    commands = {name: command.get_command(None, name) for name in command.list_commands(None)}
    return {name: describe_command(each) for name, each in {"netdesign": command, **commands}.items()}


def run(line):
    return CliRunner().invoke(command, line.split(), input=LINKS)


def describe_exit_statuses():
    lines = {
        "an answer": f"{SOLVE} --demand 5",
        "bad usage": SOLVE,
        "bad input": f"{SOLVE} --demand -1",
        "infeasible": f"{SOLVE} --demand 500",
    }
    statuses = {name: run(line).exit_code for name, line in lines.items()}
    errors = nd.NotSeriesParallelError, nd.LimitError, MemoryError, KeyboardInterrupt, nd.NetDesignError, RuntimeError
    for error in errors:
        with mock.patch.object(command.get_command(None, "solve"), "callback", side_effect=error("")):
            statuses[error.__name__] = run(lines["an answer"]).exit_code
    return statuses


def shape(value):
    """The keys of a JSON value, and the kind of value under each."""
    if isinstance(value, dict):
        return {key: shape(each) for key, each in value.items()}
    if isinstance(value, list):
        return {"[]": shape(value[0])} if value else {}
    return {bool: "boolean", str: "string", int: "number", float: "number", type(None): "null"}[type(value)]


def describe_json():
    lines = {
        "solve --demand": f"{SOLVE} --demand 5",
        "solve --budget": f"{SOLVE} --budget 20",
        "solve, infeasible": f"{SOLVE} --demand 500",
        "frontier": "frontier - --source a --sink c",
        "inspect": "inspect -",
        "inspect --source --sink": "inspect - --source a --sink c",
    }
    return {name: shape(json.loads(run(f"{line} --json").stdout)) for name, line in lines.items()}


def describe_records():
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "links.csv")).write_text(LINKS)
        network = nd.read(path)
    design, curve = nd.min_cost(network, "a", "c", 5), nd.frontier(network, "a", "c")
    return {
        "Design.to_dict": shape(design.to_dict()),
        "Design.to_records": shape(design.to_records()),
        "Frontier.to_dict": shape(curve.to_dict()),
        "Frontier.to_records": shape(curve.to_records()),
        "sweep": shape(nd.sweep(network, [{"source": "a", "sink": "c", "demand": 5}], workers=1)),
    }


def describe_plans():
    """What amounts at nodes, a catalog, flow costs and failures add to the JSON, and the files that are written."""
    plan = "routes.csv --nodes nodes.csv --catalog sizes.csv --cost length --failures 1"
    printed = ("solve", "solve --budget 40", "solve --sink c=8", "frontier --flow-cost 0", "inspect")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in PLAN.items():
            Path(name).write_text(text)
        found = {line: shape(json.loads(run(f"{line} {plan} --json").stdout)) for line in printed}
        for line in ("solve", "frontier --flow-cost 0"):
            run(f"{line} {plan} --output result.csv")
            header = Path("result.csv").read_text().splitlines()[0].split(",")
            found[f"{line}, as CSV"] = {column: position for position, column in enumerate(header)}
        run(f"solve {plan} --output design.geojson")
        features = json.loads(Path("design.geojson").read_text())["features"]
    return found | {"design.geojson": {each["geometry"]["type"]: shape(each) for each in features}}


PARTS = {
    "library": describe_library,
    "commands": describe_commands,
    "exit statuses": describe_exit_statuses,
    "json": describe_json,
    "records": describe_records,
    "plans": describe_plans,
}


def accepts_old_calls(old, new):
    """Old parameters keep their order, kinds and defaults. New ones are optional, and move no positional one."""

    def head(parameter):
        return parameter.partition("=")[0]

    def positional(parameters):
        return [head(each) for each in parameters if each.startswith("positional")]

    known = [*map(head, old)]
    kept = [each for each in new if head(each) in known]
    return (
        [*map(head, kept)] == known
        and all(before in (after, head(after)) for before, after in zip(old, kept, strict=True))
        and all(re.search("[=*]", each) for each in new if each not in kept)
        and positional(new)[: len(positional(old))] == positional(old)
    )


def breaks(old, new, path=()):
    """What a user of `old` would miss in `new`."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            if key in new:
                yield from breaks(old[key], new[key], (*path, key))
            else:
                yield f"{' > '.join((*path, key))} is gone"
        return
    if path[-1] == "parameters":
        is_kept = accepts_old_calls(old, new)
    elif path[-1] == "required":
        is_kept = set(new) <= set(old)
    elif path[-1] == "choices":  # A flag without choices takes anything.
        is_kept = not new or bool(old and set(old) <= set(new))
    elif path[-1] == "repeats":
        is_kept = new or not old
    elif path[-1] == "bases":
        is_kept = set(old) <= set(new)
    else:
        is_kept = old == new
    if not is_kept:
        yield f"{' > '.join(path)} was {old} and is {new}"


@pytest.mark.parametrize(("release", "part"), [(name, part) for name, parts in RELEASES.items() for part in parts])
def test_the_released_surface_is_kept(release, part):
    assert list(breaks(RELEASES[release][part], PARTS[part]())) == []


@pytest.mark.parametrize(
    ("function", "is_allowed"),
    [
        (lambda a, b=1, *, c=2, d=3: None, True),
        (lambda a=0, b=1, *, c=2, d=3: None, True),
        (lambda a, b=1, new=0, *, c=2, newer=0, d=3, **rest: None, True),
        (lambda a, b=1, *, c=2: None, False),
        (lambda x, b=1, *, c=2, d=3: None, False),
        (lambda a, b, *, c=2, d=3: None, False),
        (lambda a, b=5, *, c=2, d=3: None, False),
        (lambda a, *, b=1, c=2, d=3: None, False),
        (lambda a, b=1, *, d=3, c=2: None, False),
        (lambda a, new=0, b=1, *, c=2, d=3: None, False),
        (lambda a, b=1, *, c=2, d=3, new: None, False),
    ],
)
def test_a_signature_may_only_grow(function, is_allowed):
    assert accepts_old_calls(signature(lambda a, b=1, *, c=2, d=3: None), signature(function)) == is_allowed


@pytest.mark.parametrize(
    ("change", "is_allowed"),
    [
        (lambda surface: surface["library"].update(new={}), True),
        (lambda surface: surface["json"]["frontier"].update(new="number"), True),
        (lambda surface: surface["commands"]["solve"]["flags"].update({"--new": {}}), True),
        (lambda surface: surface["commands"]["solve"]["flags"]["--method"]["choices"].append("new"), True),
        (lambda surface: surface["commands"]["solve"]["required"].clear(), True),
        (lambda surface: surface["library"].pop("read"), False),
        (lambda surface: surface["library"]["Design"]["members"].pop("cost"), False),
        (lambda surface: surface["library"]["InputError"]["bases"].remove("ValueError"), False),
        (lambda surface: surface["json"]["frontier"]["points"]["[]"].pop("cost"), False),
        (lambda surface: surface["commands"]["solve"]["flags"].pop("--json"), False),
        (lambda surface: surface["commands"]["solve"]["flags"]["--method"]["choices"].pop(), False),
        (lambda surface: surface["commands"]["solve"]["required"].append("--new"), False),
        (lambda surface: surface["exit statuses"].update(infeasible=1), False),
    ],
)
def test_additions_pass_and_anything_else_is_noticed(change, is_allowed):
    old = RELEASES["0.1.0"]
    change(new := copy.deepcopy(old))
    assert (not list(breaks(old, new))) == is_allowed


if __name__ == "__main__":
    print(json.dumps({part: describe() for part, describe in PARTS.items()}, indent=1))
