"""A user's own fluid model: reading its deck, and finding its components in a table."""
