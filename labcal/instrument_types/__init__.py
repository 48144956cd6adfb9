"""Instrument types: a maker's model with its data sheet and test points, in approved versions."""
