"""Ways of searching that any engine can use: a tree, demands for a budget, and taking turns."""
