"""What a search finds, and the forms in which people and programs read it."""
