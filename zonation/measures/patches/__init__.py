"""The reserve's patches: how many there are, and the largest."""
