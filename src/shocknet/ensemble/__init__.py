"""Many realizations: jobs, executors, tallies and checkpoints."""
