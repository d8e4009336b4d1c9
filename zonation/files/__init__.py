"""Reading tables, layers and problem files as people save them."""
