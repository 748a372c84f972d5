"""Lines and points from a GIS, and distances between them."""
