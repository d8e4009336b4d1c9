"""Next year's problem from this year's result: the inventory grown on, and the old plan as its baseline."""
