"""The paper's dynamic programme over circulations on the parse tree, for one demand.

A state is a piece with residues (r_a, r_s, r_t, r_b), here counted as what each node puts into the piece. Only states
with r_s = D and r_t = −D lead to the answer, and the residues sum to 0, so r_a alone indexes a piece's table.
A flow without cycles passes each node at most once, so |r_a| ≤ D.
"""

from collections.abc import Callable, Iterator, Sequence

from netdesign.engines.paper.cases import Block, Case, Step, blocks_of
from netdesign.engines.paper.residues import IMPOSSIBLE, Residues
from netdesign.model.arrays import Ints
from netdesign.model.instance import Instance
from netdesign.problem.incumbent import Incumbent
from netdesign.problem.problem import Candidate
from netdesign.runtime.run import Run

Bought = dict[int, int]
"""The option chosen for each link that is bought."""

ResidueRule = Callable[[list[list[int]], int, int, Run], Ints]
"""The residues to tabulate, from each link's capacities, the demand and the number of tables, which must fit."""


class Programme:
    """An instance, parsed once, that answers any number of demands."""

    def __init__(self, instance: Instance, residue_rule: ResidueRule, run: Run, name: str) -> None:
        run.require_watch()
        self.run, self.name = run, name
        self.unlimited = instance.unlimited
        self.capacity: list[int] = instance.capacity.tolist()
        self.cost: list[int] = instance.cost.tolist()
        self.blocks = blocks_of(instance, run)
        self._instance = instance
        self._residue_rule = residue_rule

    def meet(self, incumbent: Incumbent) -> None:
        """Settle a demand."""
        bought = self.cheapest(incumbent.needed, IMPOSSIBLE - 1, self.capacity)
        assert bought is not None, "the demand exceeds the max flow"
        self.offer(bought, incumbent)
        incumbent.prove(incumbent.cost, self.name)

    def cheapest(self, demand: int, budget: int, capacity: Sequence[int]) -> Bought | None:
        """The cheapest design that carries the demand at these capacities, or None if it is over the budget."""
        bought: Bought = {}
        for block in self.blocks:
            part = self._solve(block, demand, budget, capacity)
            if part is None:
                return None
            bought |= part
            budget -= sum(self.cost[option] for option in part.values())
        return bought

    def carries(self, bought: Bought) -> int:
        """The design's max flow at the true capacities."""
        capacity = {link: self.capacity[option] for link, option in bought.items()}
        return min(self.unlimited, min((block.carries(capacity) for block in self.blocks), default=0))

    def offer(self, bought: Bought, incumbent: Incumbent) -> None:
        choice = self._instance.empty_choice()
        choice[list(bought)] = list(bought.values())
        cost = sum(self.cost[option] for option in bought.values())
        incumbent.offer(Candidate(choice, cost, self.carries(bought)), self.name)

    def _solve(self, block: Block, demand: int, budget: int, capacity: Sequence[int]) -> Bought | None:
        sizes = {link: [capacity[option] for option in options] for link, options in block.options.items()}
        if sum(max((size for size in menu if size < demand), default=0) for menu in sizes.values()) < demand:
            # Every cut needs a link that carries the demand alone. An unbounded demand ends here, with tiny tables.
            sizes, demand = {link: [size // demand for size in menu] for link, menu in sizes.items()}, 1
        residues = Residues(self._residue_rule(list(sizes.values()), demand, len(block.steps), self.run), self.run)

        tables: list[Ints] = []
        for step in block.steps:
            self.run.check()
            if step.case is Case.LINK:
                costs = (self.cost[option] for option in block.options[step.piece.link])
                table = residues.link(zip(sizes[step.piece.link], costs, strict=True))
            else:
                table = _combine(step, tables[step.piece.left], tables[step.piece.right], residues, demand)
            table[table > budget] = IMPOSSIBLE
            tables.append(table)

        # The whole block takes nothing in at its terminal a, unless a is s or t.
        r_a = block.supply.get(block.steps[-1].piece.a, 0) * demand
        if tables[-1][residues.values.searchsorted(r_a)] == IMPOSSIBLE:
            return None
        bought = {}
        for link, flow in _link_flows(block, tables, residues, demand, r_a, self.run):
            fitting = (option for option, size in zip(block.options[link], sizes[link], strict=True) if size >= flow)
            bought[link] = min(fitting, key=lambda option: (self.cost[option], -self.capacity[option]))
        return bought


def _combine(step: Step, left: Ints, right: Ints, residues: Residues, demand: int) -> Ints:
    """A composition's table, from those of its parts."""
    match step.case:
        case Case.CASE_1_1 | Case.CASE_2_2_MIRROR | Case.CASE_3_3 | Case.CASE_3_3_MIRROR:
            # In series. Before the right part lie neither of s and t, or both, so r_a reaches it unchanged.
            return left + right
        case Case.CASE_2_1 | Case.CASE_2_2 | Case.CASE_3_1 | Case.CASE_3_1_MIRROR | Case.CASE_3_2:
            # In series. The right part takes in r_a and the residues of whichever of s and t lie before it.
            return left + residues.read(right, residues.values + step.gain * demand)
        case Case.CASE_1_2:
            # In parallel, with flow only passing through. Opposite flows in the two parts would be a cycle.
            return residues.best_one_way_split(left, right)
        case Case.CASE_2_3 | Case.CASE_2_3_MIRROR | Case.CASE_3_4 | Case.CASE_3_4_MIRROR | Case.CASE_3_5:
            # In parallel. The parts share r_a in any way, and r_s and r_t stay with the part that holds them.
            return residues.best_split(left, right)
    raise AssertionError(step.case)


def _link_flows(
    block: Block, tables: list[Ints], residues: Residues, demand: int, r_a: int, run: Run
) -> Iterator[tuple[int, int]]:
    """Walk down from the whole block's state to each link that carries flow, and say how much."""
    waiting = [(len(tables) - 1, r_a)]
    while waiting:
        run.check()
        index, r_a = waiting.pop()
        piece, _, gain = block.steps[index]
        if piece.kind == "series":
            waiting += (piece.left, r_a), (piece.right, r_a + gain * demand)
        elif piece.kind == "parallel":
            costs = tables[piece.left] + residues.read(tables[piece.right], r_a - residues.values)
            share = int(residues.values[costs.argmin()])
            waiting += (piece.left, share), (piece.right, r_a - share)
        elif r_a:
            yield piece.link, abs(r_a)
