"""Data drawn at known parameters."""
