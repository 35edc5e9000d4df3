"""Manufacturing in the 28 economies of Wang (2016), chapter 1."""
