"""Help with setting up a problem: init and check."""
