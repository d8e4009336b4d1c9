"""Algorithms that look for plans."""
