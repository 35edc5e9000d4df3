"""Regression panels, observables and calibration methods."""
