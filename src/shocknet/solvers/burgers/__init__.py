"""The paper's model: parameters, mesh, orientation and the readable reference solvers."""
