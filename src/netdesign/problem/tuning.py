"""The values that steer the engines. They change how long a proof takes, and never the cost or flow that is proved.

*Work* is counted in steps of about a nanosecond. Limits that the arithmetic sets, tolerances, and estimates of work or
memory are not tuning, and stand beside the code that they describe.
"""

from typing import NamedTuple


class LadderTuning(NamedTuple):
    first_steps: int = 512
    first_state_steps: int = 4096
    """The first pass coarsens a staircase, or a scan's state, that has more. Most networks need no other pass."""
    pairs_per_node: int = 2_000
    """What refinement costs for each tree node, in pairs of steps added."""
    round_from_steps: int = 2048
    round_after: int = 8
    """With epsilon, refinement gives way to cost rounding past that many steps or this many rounds."""
    mesh_steps: tuple[int, ...] = (1024, 8192, 32768)
    """The most steps in the staircase of a mesh's span, attempt by attempt."""
    most_beside_mesh: int = 50
    """A mesh's engine gets a whole budget if there are no more other blocks than this, each of a single span."""
    divide_from: int = 8_000
    """Tree nodes. Below this, starting a thread costs more than it saves."""


class PresolveTuning(NamedTuple):
    first_pieces: int = 96
    """The first pass over the pendant parts coarsens a function that has more."""
    most_cells: int = 256
    """In a relaxation, a part whose function has more pieces stays as the smaller parts that it is made of."""
    most_rates: int = 8
    most_steps_of_rates: int = 30_000
    """Flow costs are written as options if no more options than the first have one, and that adds so many at most."""
    few_copies: int = 64
    least_gain_in_copies: int = 8
    """Copies are bought in advance if a batch has more than the first, and that leaves this many times fewer."""


class BudgetTuning(NamedTuple):
    close: float = 1 / 128
    """Probes stop this far below a demand that they could not decide, or a quarter of epsilon if that is less."""
    priced_within: int = 32
    """A design's cost guides the search if its gap is at most one part in this many."""
    first_bound_after: int = 30_000_000
    """Work on a hard decision, after which probes look for a bound in case time runs out."""
    steps_short: float = 1.5
    """The secant method aims so many steps of cost below where its line meets the budget."""
    most_stalls: int = 5
    """It gives way to bisection after so many tries that do not halve the range."""


class TreeTuning(NamedTuple):
    dive_within: float = 0.15
    """The search goes on into a child whose bound is within this share of the gap above the least bound."""
    most_bytes: int = 1 << 27
    """For the open branches."""
    depth_first_from: float = 0.75
    """Once they take this share of that, the newest goes first, so that few more are opened."""


class LinksInUseTuning(NamedTuple):
    usages: tuple[float, ...] = (0.35, 0.025)
    """Designs are sought among the links that a relaxation uses more than each of these in turn."""
    work_per_search: float = 1 / 50
    """Each search may take this share of the work that a tree has done so far."""
    pause_after_search: int = 10
    pause_after_tree: float = 1 / 4
    """A tree then works for so many times what the searches took, and for this share of all its work at least."""
    longer_by: float = 1.3
    longest: float = 3
    """The pause grows by the first factor with each look that finds nothing, up to the second."""
    most_width: int = 5
    """For cut profiles on these few links."""


class BranchAndBoundTuning(NamedTuple):
    work_per_link: int = 24_000
    work_per_cell: int = 2_000
    """In a round. A node with an amount counts as a link."""
    share_per_branch: float = 1 / 4
    most_per_branch: int = 2_000_000
    """A branch is searched depth first for this share of the work so far, up to so much, and for one dive at least.
    What is then still open goes back to the tree."""
    most_depth: int = 64
    """That search also ends at this depth."""
    most_sinks: int = 4000
    """It leaves a relaxation that has more, as its first solution would hold up every other engine."""
    trial_work: int = 192_000_000
    """Every search may do this much before it is judged."""
    most_work: int = 256 * 192_000_000
    """It gives up if its gap looks set to outlast this."""


class CutProfilesTuning(NamedTuple):
    most_width: int = 8
    """Nodes on a boundary."""
    most_tries: int = 24
    """At a tree decomposition."""
    checks_core_from: int = 500
    """With more links than this, it first tries to decompose only what does not reduce."""
    first_states: int = 32
    most_states: int = 1 << 17
    """The length of a list doubles from the first to the most."""
    pairs_tried: int = 10
    pairs_of_groups: int = 6
    """For each state that may be kept: how many pairs are simply all tried, and otherwise how many pairs of groups."""


class SendAndSplitTuning(NamedTuple):
    most_work: int = 4_000_000_000
    most_bytes: int = 1 << 27
    """It does not start if it would need more of either."""
    work_per_round: int = 10_000_000


class AnnealingTuning(NamedTuple):
    hottest: tuple[float, ...] = (0.7, 0.3, 1.4)
    """The entries of the tournament start from these heats in turn, as shares of the mean cost of a link in use."""
    reheats: tuple[float, float] = (0.1, 0.6)
    """The least and the most, for its winners."""
    coldest: float = 0.007
    more_reheats_by: float = 1.5
    """With each win."""
    first_moves_per_link: int = 100
    least_moves_with_prices: int = 80_000
    """A shorter cooling says too little about its set of plants."""
    slower_by: float = 1.1
    """Each entry has so many times the moves of the one before."""
    short_moves_per_link: int = 300
    short_slower_by: float = 1.5
    """With many demands a cooling of fewer moves is too short to be of use, so those grow by this factor instead."""
    patience: int = 60
    failure_of_rival: float = 0.2
    """It gives up after so many coolings that gain nothing. One for a set of plants behind the best counts less."""
    moves_per_round: int = 20_000
    least_rounds: int = 20
    tries_per_cycle: int = 3
    """A pivot is by the best of so many amounts."""
    other_kind_every: int = 12
    """Coolings make only moves to gaps, or moves of any kind, whichever has done better. Every so many is the other."""
    other_kind_if_tight: int = 2
    """Where links are small for the demand, it more often pays to split a flow."""
    exchanges: float = 0.15
    exchanges_if_tight: float = 0.4
    """Their share of the moves, if there are many demands."""
    slack: float = 0.6
    """What the two links of an exchange's first pivot may add, as a share of the mean cost of a link in use."""
    neighbours: int = 7
    rarer_by_power: float = 2.5
    """Each node's cheapest so many links have the weight 1 in the draw. That of the others falls with their rank."""
    weight_at_source: float = 3
    weight_of_switch: float = 0.2
    lone_switches: float = 0.5
    """The share of the switches that move no other."""
    first_penalty: float = 0.3
    least_penalty: float = 0.001
    """With switches, for an overload of a mean demand, as a share of the mean cost of a link in use."""
    without_overload: float = 0.3
    penalty_step: float = 1.3
    """It grows by this factor if a smaller share of a round's moves left nothing overloaded, and otherwise falls."""
    most_relinked: int = 200
    """Nodes, at once."""
    first_error: float = 0.015
    """A set of plants may be cheaper than its first cooling by this share, and than n coolings by that over √n."""
    most_sets: int = 6
    """Of plants, whose tournaments are kept."""
    customers_within: float = 0.01
    work_per_customer: int = 100_000
    """After a cooling that ends this close to the best, whom to serve is solved exactly, with so much work."""
    work_on_links_in_use: float = 1 / 5
    """As a share of a cooling's work. It halves for as long as it is not enough."""


class VolumeTuning(NamedTuple):
    first_step: float = 0.1
    least_step: float = 1e-3
    failures_per_step: int = 20
    """The step shrinks after so many iterations that do not raise the bound."""
    first_weight: float = 0.05
    least_weight: float = 0.001
    """The most that a new imbalance weighs in the average."""
    good_progress: float = 0.1
    """That weight falls whenever a hundred iterations close less of the gap than this."""
    overshoot: float = 1.02
    """Steps aim past their target, so that they do not vanish as the gap closes."""


class LagrangianTuning(NamedTuple):
    most_options: int = 400_000
    most_prices: int = 4_000_000
    most_sinks: int = 1024
    """It leaves a problem that has more of any of these."""
    most_roundings: int = 12
    """Rounded flows, with the plain one."""
    most_products: int = 40
    """For each arc, in a step of the interior-point method. A denser network starts with the volume algorithm."""
    steps_of_trial: int = 2
    """That then gets the work of so many steps of the interior-point method."""
    close_enough: float = 0.02
    """The interior-point method stops when it could close no more of the gap than this."""
    first_iterations: int = 200
    least_progress: float = 0.15
    """The volume algorithm stops when the last half or so of its iterations has closed less of the gap than this."""
    most_tree_gap: float = 0.04
    """Branching on the rounded flows pays if their bound is within this share of the cost."""
    minor_below: float = 0.01
    """The tree leaves out a rounded flow that has a smaller share of the price at the sink."""
    roughly: float = 0.2
    closely: float = 0.01
    plainly_fractional: float = 0.02
    """A branch is solved to within the first share of its gap, and the second if no arc is as fractional as this."""
    share_of_rest: float = 1 / 4
    delay_of_rest: int = 2
    """Branch and cut gets this share beside the tree's 1, and waits for so many times the work of the first bound."""


class AscentTuning(NamedTuple):
    first_step: float = 0.15
    first_weight_in_mean: float = 0.15
    """Of the latest prices, in the mean at which the bound is taken."""
    halved_after: int = 100
    """Both fall to a half after so many steps, to a third after twice as many, and so on."""
    weight_in_momentum: float = 0.007
    damping: float = 0.04
    """The latest imbalance has the first weight in the momentum, and is added to the step with the second."""
    bucket_bits: int = 5
    """While prices are sought, the knapsack tells earnings apart by so many leading bits."""


class StreetsTuning(NamedTuple):
    most_cells: int = 2048
    """A street whose cost has more pieces stays as the shorter ones that it is made of."""
    most_per_junction: int = 3
    """Streets. It leaves a denser network, which no map of streets is."""
    district_size: int = 32
    most_districts: int = 320
    """A district has so many commodities, or more if there would be too many districts."""
    surroundings: int = 64
    local_prices: int = 250_000
    """A district has local prices at so many junctions beyond its own, or at more while all add up to fewer prices."""
    most_products: int = 200
    """For each street, in factorising a Laplacian. It leaves a denser network."""
    grounding: float = 0.001
    """Each junction's conductance to the ground, where a middling street has 1. It keeps a step from spreading far."""
    size_exponent: float = 0.5
    """The price of a whole commodity moves in proportion to this power of its size."""
    common_step: float = 0.3
    """The steps of the common prices, beside the local ones'."""
    toll_step: float = 4
    """Those of the tolls, likewise."""
    shortest: int = 5
    longest: int = 20
    """In the Laplacian, a street counts as no more than so many times shorter or longer than a middling one."""
    most_ends: int = 8
    """A junction with more has no tolls."""
    even_below: float = 6
    """The grid of the tolls is evenly spaced up to so many times the size of a middling commodity."""
    ascent: AscentTuning = AscentTuning()
    thread_from: int = 1_000_000
    """The junctions get a thread of their own once a step looks at so many pairs of flows."""
    least_steps: int = 150
    stage_growth: float = 0.5
    """A stage has so many steps, or this share of those before it if that is more."""
    first_points: int = 12
    points: float = 1
    most_points: int = 100
    """For each stage the grid gets this many points each way, times the root of the number of steps, up to the most."""
    steps_per_bound: int = 50
    branching_gain: float = 0.07
    """A branch is split if its last stage gained less than this share of the cost that a street is torn about."""
    branch_goes_back: float = 0.7
    """A branch's steps are numbered from this share of its parent's last number, so they are longer again."""
    exact_search: float = 0.07
    """After each stage the flow relaxation may close a branch, with this share of the stage's work."""


class SeparationTuning(NamedTuple):
    """Of the walks that look for violated inequalities."""

    from_binding: float = 0.85
    from_two: float = 0.25
    """The chances that a walk starts from the set of an inequality that binds, and that it mixes in a second."""
    takes_after: float = 0.7
    """The chance that it uses shifts just if such an inequality does."""
    stops_at_a_find: float = 0.4
    steps: int = 6
    most_crossing: int = 40
    """It ends after so many steps, or when more links than this cross its cut."""
    partners_tried: int = 8
    """For that second inequality."""
    most_noise: float = 0.2
    """What is added at random to the score of each move."""


class CutsTuning(NamedTuple):
    most_options: int = 30_000
    """Beyond this, even the first linear programme takes many seconds."""
    flows_per_cell: float = 8
    """With no more whole flows on average, each gets a cell, on which inequalities are exact. It does not pay to split
    only the short cells."""
    least_rounds: int = 40
    least_progress: float = 0.05
    """Branching starts after so many rounds of cuts, once the last third has closed less of the gap than this."""
    gain_of_branching: float = 0.08
    """Or less than this share of the mean cost of a link, which is about what a branch gains."""
    separation_share: float = 1.2
    """The search for inequalities may take so many times the work of solving with them."""
    narrow_below: float = 0.85
    """The programme is written anew once only this share of its cells is left."""
    work_per_node: int = 40_000
    """The least that a search for inequalities gets."""
    found_per_node: int = 12
    most_found: int = 2500
    most_shared: float = 3
    """How many inequalities one search may find, and how much those that are added may overlap."""
    first_caution: float = 0.3
    last_caution: float = 0.001
    caution_kept: float = 0.95
    """See `find_support`. Blunt inequalities raise the bound faster at first, and sharp ones take it further."""
    plenty: float = 0.03
    caution_kept_with_few: float = 0.7
    """It falls faster when a search fills less than that share of its room, as the blunt ones are running out."""
    worth_recalling: float = 0.05
    """The violation for which an inequality comes back from the pool."""
    pooled_per_corner: int = 200
    most_pooled: int = 2_000_000
    """The pool's size, in entries."""
    patience: int = 4
    """The tree keeps slack inequalities for so many changes."""
    reliable_after: int = 2
    """A split's pseudo-costs are believed once they have so many samples. Until then it is tried."""
    trial_pivots: int = 24
    most_trials: int = 12
    lookahead: int = 4
    """Trials at a branch end after so many splits that do no better."""
    separation: SeparationTuning = SeparationTuning()


class Quota(NamedTuple):
    """An engine's part in a race."""

    weight: float = 1
    """Its work is in this proportion to the others'."""
    head_start: int = 0
    """Work that does not count. If it is negative, the others do so much first."""


class DirectedCutsTuning(NamedTuple):
    first_entries: int = 100
    new_entries: int = 10
    """For each arc: the room for the cuts of dual ascent, and for those of a round."""
    most_degree: int = 6
    """At nodes with no more links, each arc that leaves has a row of its own."""
    first_weight: float = 0.3
    """The size of the duals' steps over that of the shares', in median costs."""
    weight_gain: float = 0.2
    """In a round it moves so far towards the ratio of how far the two have gone."""
    steps_per_round: int = 20
    first_violation: float = 0.15
    least_violation: float = 0.01
    """A new cut is violated by so much. As that falls, rounds get more steps."""
    few_cuts: float = 0.1
    violation_kept: float = 0.85
    """It falls by this factor after a round with fewer new cuts for each terminal."""
    at_rest: float = 0.01
    """The programme is solved when a round finds no cut, and moves the shares by less."""
    nested_cuts: int = 8
    """The most for one terminal in a round."""
    idle_rounds: int = 10
    """A cut goes when it has had no dual for so many."""


class SteinerTuning(NamedTuple):
    patience: int = 1
    least_removed: float = 0.05
    """Dual ascent tries root after root, until so many in a row have each removed less of the links than this."""
    cuts: DirectedCutsTuning = DirectedCutsTuning()
    first_rounds: int = 16
    more_rounds_by: float = 1.3
    """The programme of cuts has so many rounds before its bound is taken, and each time more."""
    least_progress: float = 0.1
    enough_removed: float = 0.3
    """It ends when they have closed less of the gap than the first, or ruled out the second share of the links."""
    settling_progress: float = 0.4
    usages: tuple[float, ...] = (0.3, 0.04, 0.002)
    work_on_links_in_use: float = 0.5
    """Once they close less of the gap than the first, the links that it uses by more than each of the second are
    solved exactly, with the third share of their work."""
    tree_quota: Quota = Quota(weight=1)
    """Beside that of the engines for meshes."""
    joined_at_once: float = 0.15
    """The share of the terminals that the heuristic joins to their nearest, before it reduces again."""


class Quotas(NamedTuple):
    """For the first lane. None keeps an engine out."""

    branch_and_bound: Quota | None = None
    send_and_split: Quota | None = None
    annealing: Quota | None = None
    greedy_drop: Quota | None = None
    cut_profiles: Quota | None = None


class PortfolioTuning(NamedTuple):
    few_demands: int = 3
    """With more, the flow relaxation is weak and branching does not close its gap."""
    with_few_demands: Quotas = Quotas(
        branch_and_bound=Quota(weight=1, head_start=200_000_000),
        send_and_split=Quota(weight=2, head_start=190_000_000),
        annealing=Quota(weight=1),
        cut_profiles=Quota(weight=3 / 4),
    )
    with_many_demands: Quotas = Quotas(
        branch_and_bound=Quota(weight=1 / 16, head_start=1_000_000),
        send_and_split=Quota(weight=2),
        annealing=Quota(weight=1 / 3, head_start=-10_000_000),
        cut_profiles=Quota(weight=3 / 2),
    )
    for_towns: Quotas = with_many_demands._replace(annealing=Quota(weight=3 / 2, head_start=-10_000_000))
    with_failures: Quotas = Quotas(greedy_drop=Quota(weight=1 / 72), cut_profiles=Quota(weight=1))
    on_links_in_use: Quotas = Quotas(branch_and_bound=Quota(weight=1 / 6), cut_profiles=Quota(weight=1))
    """If they have many demands. Otherwise the branch and bound has them alone."""
    town_from: tuple[int, int] = (6000, 100)
    """A town has at least so many options and demands. Anything less is a district."""
    streets_after: int = 20_000_000_000
    cuts_after: int = 110_000_000_000
    """A district's second lane starts with branch and cut, and a town's with the tree on the streets. After so much
    work the other gets half of it."""
    steiner_within: float = 0.25
    steiner_quota: Quota = Quota(weight=1 / 4, head_start=5_000_000_000)
    """Before either, the Steiner tree is solved, if larger sizes than the cheapest add at most that share."""
    second_lane_after: int = 10_000_000
    """Most small problems are settled by then, and need no second thread."""
    memory_of_first_lane: float = 0.75
    """Its share of the ceiling."""
    period_growth: float = 1.2
    """The lanes exchange results each time that their clocks have grown by this factor."""


class Tuning(NamedTuple):
    ladder: LadderTuning = LadderTuning()
    presolve: PresolveTuning = PresolveTuning()
    budget: BudgetTuning = BudgetTuning()
    tree: TreeTuning = TreeTuning()
    links_in_use: LinksInUseTuning = LinksInUseTuning()
    branch_and_bound: BranchAndBoundTuning = BranchAndBoundTuning()
    cut_profiles: CutProfilesTuning = CutProfilesTuning()
    send_and_split: SendAndSplitTuning = SendAndSplitTuning()
    annealing: AnnealingTuning = AnnealingTuning()
    lagrangian: LagrangianTuning = LagrangianTuning()
    volume: VolumeTuning = VolumeTuning()
    streets: StreetsTuning = StreetsTuning()
    steiner: SteinerTuning = SteinerTuning()
    cuts: CutsTuning = CutsTuning()
    portfolio: PortfolioTuning = PortfolioTuning()
    greedy_drop_work: int = 300_000_000
    """The most that it does."""
    highs_roundings: int = 5
    """The flows in HiGHS's model: the plain one, and rounded ones."""
    without: frozenset[str] = frozenset()
    """The parts that are switched off, by the names in `benchmarks/leave_one_out.py`."""


DEFAULT = Tuning()
