"""The flow estimate: mean loads without time stepping."""
