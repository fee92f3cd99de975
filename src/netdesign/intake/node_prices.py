"""Reads the prices at nodes, and puts together those of the rows for one node."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, NoReturn

import numpy as np

from netdesign.intake.columns import amounts_of, packed, selected, summed
from netdesign.intake.conversion import Converter
from netdesign.intake.headers import existing, is_called
from netdesign.intake.node_amounts import ROLES, SIDES
from netdesign.intake.node_tables import NodeRows
from netdesign.intake.notation import Notation, argument, is_number
from netdesign.intake.read_settings import ReadSettings
from netdesign.intake.units import Family
from netdesign.model.arrays import Ints, Mask
from netdesign.model.cells import has_no_value, listed
from netdesign.model.errors import InputError, named_in_errors, option, quoted
from netdesign.model.links import PRICES, Links
from netdesign.model.numbers import Amounts


class _Priced(NamedTuple):
    """The rows of one table that give a price."""

    table: NodeRows
    rows: Ints
    prices: Amounts


def prices_of(
    price: str, tables: Sequence[NodeRows], links: Links, settings: ReadSettings, converter: Converter
) -> Amounts | None:
    """One of the `PRICES`, for each node of links that have their amounts. A node table's goes before a graph's own."""
    choice, side, count = getattr(settings, price), PRICES[price], len(links.index)
    amounts: Amounts | None = getattr(links, side)
    has_side = np.zeros(count, bool) if amounts is None else amounts.units > 0
    columns = list(_columns(price, tables, links, settings))
    if choice is not None and not columns:
        nodes = np.flatnonzero(has_side)
        parts = [(nodes, selected(_for_all(price, tables, has_side, settings), 0 * nodes))]
    else:
        found = []
        for table, position in columns:
            with named_in_errors(table.grid.name):
                found.append(_read(price, table, position, has_side, settings, converter))
        if price != "open_cost":
            _check_all_or_none(price, tables, found, count)
        parts = [(each.table.nodes[each.rows], each.prices) for each in found]
        if price == "supply_cost" and found:
            parts = [_agreed(found)]
    is_priced = np.zeros(count, bool)
    for nodes, _ in parts:
        is_priced[nodes] = True
    if not is_priced.any():
        return None
    if price == "unserved_cost":
        rest = np.flatnonzero(~is_priced)
        parts.append((rest, selected(Amounts.of([math.inf]), 0 * rest)))
    column = summed(parts, count)
    is_void = (column.units > column.total).all() if price == "unserved_cost" else not column.total
    return None if is_void else column


def _columns(
    price: str, tables: Sequence[NodeRows], links: Links, settings: ReadSettings
) -> Iterator[tuple[NodeRows, int]]:
    choice, is_given = getattr(settings, price), False
    if choice is None and any(is_called(price, other) for other in settings.choices):
        return  # The user made that column something else.
    for table in tables:
        is_replaced = table.role == "own" and is_given
        if is_replaced or (choice is not None and not is_called(price, choice)):
            table.grid.use("replaced", price)
        if is_replaced or (table.role == "own" and choice is None and not (links.supply or links.demand)):
            continue
        if choice is not None and table.role in ROLES.values() and table.role != ROLES[PRICES[price]]:
            continue
        if (position := table.grid.use(price, price if choice is None else choice)) is not None:
            is_given = True
            yield table, position


def _for_all(price: str, tables: Sequence[NodeRows], has_side: Mask, settings: ReadSettings) -> Amounts:
    choice = getattr(settings, price)
    if isinstance(choice, str) and not is_number(choice):
        headers = list(dict.fromkeys(header for table in tables for header in table.grid.headers))
        raise InputError(f"the {price} is to come from {quoted(choice)}, but for the nodes {existing(headers)}")
    value = argument(choice, f"the {price} of every node", settings.decimal, infinite=price == "unserved_cost")
    if not has_side.any():
        raise InputError(f"{option(price)} is for nodes with a {PRICES[price]} in a node table, and there are none")
    return Amounts.of([value])


def _having(table: NodeRows, *sides: str) -> Mask:
    """The rows with an amount on these sides."""
    rows = np.zeros(len(table.nodes), bool)
    for part in table.entries:
        rows[part.nodes[part.amounts.units > 0]] |= part.side in sides
    return rows


def _refuse(message: str, table: NodeRows, row: int, other: NodeRows, other_row: int) -> NoReturn:
    """The message has a gap for each of two rows."""
    elsewhere = "" if other is table else f" of {other.grid.name or 'the network'}"
    with named_in_errors(table.grid.name):
        raise InputError(message.format(table.grid.place(row), other.grid.place(other_row) + elsewhere))


def _read(
    price: str, table: NodeRows, position: int, has_side: Mask, settings: ReadSettings, converter: Converter
) -> _Priced:
    grid, side = table.grid, PRICES[price]
    cells, notation = listed(grid.column(position)), Notation(settings.decimal, grid.point)
    for at in (position, *(part.column for part in table.entries if part.column is not None)):
        notation.learn(grid.column(at), grid.place)
    rows = np.flatnonzero([not has_no_value(cell) for cell in cells])
    prices = amounts_of(
        packed([cells[row] for row in rows.tolist()]),
        notation,
        lambda at: f"{grid.place(rows.item(at))}: the {price}",
        lambda _: 0,
        infinite=price == "unserved_cost",
    )
    per: tuple[Family, ...] = ("flow",) if price == "supply_cost" else ()
    prices = converter.prices(prices, grid, position, *per)
    fits = np.append(has_side, False)[table.nodes]
    if is_read := any(part.side == side for part in table.entries):
        fits &= _having(table, side) | ~_having(table, *SIDES)
    is_stated, choice = prices.units <= prices.total, getattr(settings, price)
    # A price is not misplaced on a plant that is shut, where the amounts were replaced, or in a column for both sides.
    is_shared = choice is not None and any(getattr(settings, p) == choice for p in PRICES if PRICES[p] != side)
    is_replaced = table.role == "own" and not is_read and grid.first(side) is not None
    if not (table.role == ROLES[side] or is_replaced or is_shared):
        for row in rows[(~fits & table.in_service)[rows] & is_stated & (prices.units > 0)][:1].tolist():
            raise InputError(f"{grid.place(row)}: the {price} is for a node with a {side}, and this has none")
    kept = (fits & table.in_service)[rows] & is_stated
    return _Priced(table, rows[kept], selected(prices, kept))


def _check_all_or_none(price: str, tables: Sequence[NodeRows], found: Sequence[_Priced], count: int) -> None:
    """A node is served whole and has one rate, so a price for a part of its amount has no meaning."""
    side = PRICES[price]
    for table, rows, prices in found:
        priced_row = np.full(count + 1, -1)
        rows = rows[_having(table, side)[rows] & ((prices.units > 0) | (price == "unserved_cost"))]
        priced_row[table.nodes[rows]] = rows
        for other in tables:
            lacks = _having(other, side)
            for each in (each for each in found if each.table is other):
                lacks[each.rows] = False
            for row in np.flatnonzero(lacks & (priced_row[other.nodes] >= 0))[:1].tolist():
                message = (
                    f"{{}} has no {price}, but {{}} has one for the same node; give both one, or make them two nodes"
                )
                _refuse(message, other, row, table, priced_row.item(other.nodes[row]))


def _agreed(found: Sequence[_Priced]) -> tuple[Ints, Amounts]:
    """Each node once, with the rate that all its rows give."""
    nodes = np.concatenate([each.table.nodes[each.rows] for each in found])
    spans = np.split(np.arange(len(nodes)), np.cumsum([len(each.rows) for each in found[:-1]], dtype=np.int64))
    rates = summed([(span, each.prices) for span, each in zip(spans, found, strict=True)], len(nodes))
    distinct, firsts, which = np.unique(nodes, return_index=True, return_inverse=True)
    for at in np.flatnonzero(rates.units != rates.units[firsts][which])[:1].tolist():
        places = [(each.table, row) for each in found for row in each.rows.tolist()]
        message = "{} and {} are one node, but differ on its supply_cost; make them two nodes"
        _refuse(message, *places[firsts[which[at]]], *places[at])
    return distinct, selected(rates, firsts)
