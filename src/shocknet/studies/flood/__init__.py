"""`flood`: which manholes of a sewer surcharge and overflow in storms."""
