"""The timeline of a long recording."""
