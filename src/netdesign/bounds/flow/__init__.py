"""The minimum-cost flow in which each link costs its lower convex hull."""
