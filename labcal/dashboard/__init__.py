"""The first page of each role, and search."""
