"""Plain records of plans and fronts, and how they are stored."""
