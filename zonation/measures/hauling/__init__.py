"""What it costs to build and keep up roads, and to haul the wood over them, and what each mill gets and pays."""
