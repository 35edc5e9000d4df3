"""Fan's (2017) 25 countries and the rest of the world, for `offshore_rd`."""
