"""Parameters, orientation, mesh and the readable reference solver."""
