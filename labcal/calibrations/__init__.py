"""Calibration sessions, from the first reading to the review."""
