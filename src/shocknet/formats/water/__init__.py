"""Rivers, sewers and water mains, and lines from a GIS."""
