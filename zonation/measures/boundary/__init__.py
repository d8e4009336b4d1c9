"""The length of the edge of the reserve, or of the old forest."""
