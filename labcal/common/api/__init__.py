"""What every route of the API is made of."""
