"""How a stopped search is stored, checked and brought up to date."""
