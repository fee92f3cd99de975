"""The command line, pictures and sweeps. No algorithm lives here."""
