"""Numbering, snapshots, and the files rendered from them."""
