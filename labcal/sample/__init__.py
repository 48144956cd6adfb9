"""The sample laboratory, made through the same services that users call."""
