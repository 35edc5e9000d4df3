"""The world of 1993 with which Caliendo and Parro (2015) assess NAFTA."""
