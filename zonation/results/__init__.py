"""Plans and fronts, and the calls that produce them."""
