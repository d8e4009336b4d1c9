"""The lowest of the periods of a sum."""
