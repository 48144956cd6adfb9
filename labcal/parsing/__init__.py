"""Typed text to numbers and units, for the forms and the importers alike. It needs no Django."""
