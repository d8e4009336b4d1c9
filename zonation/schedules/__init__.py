"""The table of schedules, and the sources that fill it."""
