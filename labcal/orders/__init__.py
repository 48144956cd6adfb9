"""Orders, from booking in to dispatch, and certificates that were issued elsewhere."""
