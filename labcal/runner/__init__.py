"""`labcal run`, which works on a bench computer. It needs no Django, database, Pango or Unix-only module."""
