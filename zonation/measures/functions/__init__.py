"""A user's Python function of whole plans."""
