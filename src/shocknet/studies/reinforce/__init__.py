"""Choose interventions with the flow estimate, and verify them by simulation."""
