"""What the register knows of an instrument, and what of it holds at an operating point."""
