"""Traceability: from a standard to the certificates that rest on it."""
