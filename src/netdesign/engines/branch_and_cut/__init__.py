"""Branch and cut for any network: rounding inequalities on the network's cuts tighten a linear programme."""
