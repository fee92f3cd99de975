"""A dual simplex method for linear programmes in which every variable has two finite bounds.

Branch and cut re-solves one small programme many thousands of times, a few pivots each. A call into a general solver
costs more than those pivots. Nothing here is trusted: callers turn the duals into bounds of their own.
"""
