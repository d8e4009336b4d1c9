"""The area of the reserve, or of the old forest, that lies far from other forest."""
