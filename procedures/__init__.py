"""Metrology as plain Python: no Django, I/O, clock or global state."""
