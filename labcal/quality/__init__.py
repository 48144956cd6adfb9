"""Traceability, intermediate checks and nonconformities."""
