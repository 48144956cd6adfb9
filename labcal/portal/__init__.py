"""What a customer sees of their instruments."""
