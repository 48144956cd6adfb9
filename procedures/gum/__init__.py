"""Measurement uncertainty to the GUM."""
