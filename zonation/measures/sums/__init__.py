"""Sums over stands: money, volumes, areas and users' indicators."""
