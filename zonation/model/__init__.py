"""The problem: choices, outcomes, goals and their evaluation."""
