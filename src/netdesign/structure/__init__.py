"""The shape of a network, and flows on it. Nothing here looks at costs."""
