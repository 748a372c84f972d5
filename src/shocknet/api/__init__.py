"""The public functions and result objects, which run, save and draw."""
