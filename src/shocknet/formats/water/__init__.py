"""Rivers, sewers and water mains."""
