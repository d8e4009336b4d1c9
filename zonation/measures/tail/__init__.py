"""The mean of the worst scenarios of a sum, of which the mean and the worst of all are the two ends."""
