"""Minimum spanning trees of the reserve, and of each period's cuts."""
