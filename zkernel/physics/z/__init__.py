"""The z methods."""
