"""Budgets outside a calibration: their display, the calculator and the software validation."""
