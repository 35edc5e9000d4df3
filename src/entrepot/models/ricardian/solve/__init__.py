"""The fast path to an equilibrium, and its outcomes."""
