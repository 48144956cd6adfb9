"""Records that come into the register from files."""
