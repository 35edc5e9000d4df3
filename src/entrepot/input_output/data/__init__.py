"""The builder `input_output`: an economy from a square table."""
