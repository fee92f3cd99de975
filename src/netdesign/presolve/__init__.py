"""Reductions: each makes a problem smaller or plainer, and can restore a design for the whole."""
