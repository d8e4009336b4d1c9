"""Result folders, figures, pages and GIS files."""
