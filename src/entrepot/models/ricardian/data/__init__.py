"""Builders of economies on public data."""
