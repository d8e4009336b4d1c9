"""The smallest patch of the reserve or of the old forest, and a floor on it."""
