"""The capability check, suggested intervals, and how the laboratory performs."""
