"""The count of neighbours that are cut together."""
