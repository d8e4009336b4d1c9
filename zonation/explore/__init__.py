"""The live page: a front's report with the search behind it."""
