"""From a question to a checked design."""
