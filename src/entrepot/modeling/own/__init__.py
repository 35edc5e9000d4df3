"""A model that its author writes in one file: declaring it, finding it and running it."""
