"""Remember what has been worked out for a mesh, for as long as the mesh lives."""

from collections.abc import Callable
from functools import wraps
from threading import Lock
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from shocknet.solvers.burgers.mesh import Mesh

Function = TypeVar("Function", bound=Callable[..., Any])


def once_per_mesh(function: Function) -> Function:
    """Cache a function of a mesh alone. Other threads wait for the first, and do not repeat it."""
    results: WeakKeyDictionary[Mesh, Any] = WeakKeyDictionary()
    lock = Lock()

    @wraps(function)
    def remembered(mesh: Mesh) -> Any:
        with lock:
            if mesh not in results:
                results[mesh] = function(mesh)
            return results[mesh]

    return cast(Function, remembered)
