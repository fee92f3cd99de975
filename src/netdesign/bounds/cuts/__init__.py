"""Rounding inequalities on the cuts of a network, which tighten the flow relaxation."""
