"""Files to numbers. Nothing here touches the database."""
