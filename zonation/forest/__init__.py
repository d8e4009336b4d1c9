"""Stands, their geometry and their neighbours."""
