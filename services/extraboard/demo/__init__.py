"""A live synthetic agency, for a visitor to work."""
