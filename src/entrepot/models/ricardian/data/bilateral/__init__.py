"""A gravity economy from one table of bilateral flows."""
