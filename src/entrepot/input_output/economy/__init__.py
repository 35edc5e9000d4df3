"""From tables to a baseline: loading, checks and inversion."""
