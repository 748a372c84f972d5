"""What a good user would write instead of the engine: the same time step in three ways.

Each factory takes an oriented mesh and returns `run(schedule)`, which starts from zero, holds
one node in each interval and returns the nodes' mean loads.
"""

import numba
import numpy as np


def _arrays(mesh, orientation):
    last = np.cumsum(mesh.cells) - 1
    out_degree = np.bincount(orientation.upstream, minlength=mesh.node_count)
    room = 1 / (np.maximum(out_degree, 1) * mesh.model.courant)
    return last - mesh.cells + 1, last, out_degree.astype(float), room


@numba.njit(fastmath=True)
def _plain_loop(schedule, hold_steps, courant, keep, upstream, downstream, first, last, room):
    nodes, total = np.zeros_like(room), np.zeros_like(room)
    sent, net = np.zeros_like(room), np.zeros_like(room)
    cells = np.zeros(last[-1] + 1, room.dtype)
    half = room.dtype.type(0.5)  # a plain 0.5 would make the arithmetic float64
    for held in schedule:
        for _ in range(hold_steps):
            nodes[held] = 1.0
            for node in range(len(nodes)):
                level = min(nodes[node], room[node])
                sent[node] = half * level * level + (nodes[node] - level) * room[node]
                net[node] = 0.0
            sent[held] = 0.5
            for edge in range(len(first)):
                flux = sent[upstream[edge]]
                net[upstream[edge]] -= flux
                for cell in range(first[edge], last[edge] + 1):
                    leaving = half * cells[cell] * cells[cell]
                    cells[cell] += courant * (flux - leaving)
                    flux = leaving
                net[downstream[edge]] += flux
            for node in range(len(nodes)):
                nodes[node] = (nodes[node] + courant * net[node]) * keep
            nodes[held] = 1.0
            for node in range(len(nodes)):
                total[node] += nodes[node]
    return total / (len(schedule) * hold_steps)


def plain_loop(mesh, orientation, dtype):
    """Numba, edge by edge."""
    first, last, _, room = _arrays(mesh, orientation)
    model, room = mesh.model, room.astype(dtype)
    settings = (model.hold_steps, dtype(model.courant), dtype(1 - model.step_loss))
    return lambda schedule: _plain_loop(schedule, *settings, *orientation, first, last, room)


def vectorised_numpy(mesh, orientation, dtype):
    """One flat array of cells, updated in place."""
    _, last, out_degree, room = _arrays(mesh, orientation)
    out_degree, room = out_degree.astype(dtype), room.astype(dtype)
    upstream, downstream = (ends.astype(np.intp) for ends in orientation)
    model = mesh.model
    courant, keep = model.courant, 1 - model.step_loss

    def run(schedule):
        nodes, total = np.zeros((2, mesh.node_count), dtype)
        cells, moved = np.zeros((2, last[-1] + 1), dtype)
        for held in np.repeat(schedule, model.hold_steps):
            nodes[held] = 1
            level = np.minimum(nodes, room)
            sent = courant * (0.5 * level * level + (nodes - level) * room)
            sent[held] = courant / 2
            np.square(cells, out=moved)
            moved *= courant / 2
            cells -= moved
            nodes += np.bincount(downstream, moved[last], len(nodes)) - out_degree * sent
            moved[last[:-1]] = sent[upstream[1:]]
            cells[1:] += moved[:-1]
            cells[0] += sent[upstream[0]]
            nodes *= keep
            nodes[held] = 1
            total += nodes
        return total / (len(schedule) * model.hold_steps)

    return run


def jax_scan(mesh, orientation):
    """`lax.scan` over the time steps, float32, compiled as a whole."""
    import jax
    import jax.numpy as jnp

    first, last, out_degree, room = _arrays(mesh, orientation)
    out_degree, room = out_degree.astype(np.float32), room.astype(np.float32)
    upstream, downstream = orientation
    model = mesh.model
    courant, keep = model.courant, 1 - model.step_loss
    inside = {"mode": "promise_in_bounds"}
    ordered = {"indices_are_sorted": True, "unique_indices": True, **inside}

    def step(state, held):
        nodes, cells, total = state
        is_held = jnp.arange(len(room)) == held
        level = jnp.minimum(nodes, room)
        sent = jnp.where(is_held, 0.5, 0.5 * level * level + (nodes - level) * room)
        flux = 0.5 * cells * cells
        inflow = jnp.zeros_like(nodes).at[downstream].add(flux.at[last].get(**ordered), **inside)
        entering = jnp.pad(flux[:-1], (1, 0))
        entering = entering.at[first].set(sent.at[upstream].get(**inside), **ordered)
        nodes = jnp.where(is_held, 1.0, (nodes + courant * (inflow - out_degree * sent)) * keep)
        return (nodes, cells + courant * (entering - flux), total + nodes), None

    @jax.jit
    def run(held):
        start = (jnp.zeros(len(room)), jnp.zeros(last[-1] + 1), jnp.zeros(len(room)))
        return jax.lax.scan(step, start, held)[0][2] / len(held)

    return lambda schedule: np.asarray(run(np.repeat(schedule, model.hold_steps)))


def pyclaw_line(mesh):
    """PyClaw's first-order solver on one line of as many cells, which has no junctions to serve.

    Returns `run(schedule)` for timing only: the schedule just gives the number of steps.
    """
    from clawpack import pyclaw, riemann

    model, cells = mesh.model, int(mesh.cells.sum()) + mesh.node_count
    solver = pyclaw.ClawSolver1D(riemann.burgers_1D)
    solver.order, solver.dt_variable, solver.dt = 1, False, model.courant
    solver.bc_lower[0] = solver.bc_upper[0] = pyclaw.BC.periodic
    domain = pyclaw.Domain(pyclaw.Dimension(0, cells, cells, name="x"))
    state = pyclaw.State(domain, 1)
    state.problem_data["efix"] = True
    state.q[0] = np.random.default_rng(0).random(cells)
    solution = pyclaw.Solution(state, domain)
    solver.setup(solution)
    solver.dt = model.courant

    def run(schedule):
        for _ in range(len(schedule) * model.hold_steps):
            solver.step(solution, take_one_step=True, tstart=0, tend=np.inf)

    return run
