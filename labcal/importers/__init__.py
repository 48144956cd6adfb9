"""Bytes and typed text to numbers. Nothing here touches the database."""
