"""Choosing among the plans of a front."""
