"""The area by which openings exceed their limit."""
