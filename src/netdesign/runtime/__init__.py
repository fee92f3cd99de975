"""How code runs: compilation, time, memory, threads and interruption."""
