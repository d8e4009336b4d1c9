"""One figure from the periods of an outcome that is no sum over stands."""
