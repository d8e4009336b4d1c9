"""Outcomes, goals and limits over a table of schedules."""
