"""Who can reach whom, in the graph of a matrix's positive off-diagonal entries."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fluidq.arrays import Indices, Mask
from fluidq.errors import ModelError


def reachable(edges: Mask, start: Mask, steps: int | None = None) -> Mask:
    """Mark `start`, and the states that a path leads to from there, in so many steps or in any."""
    seen, frontier = start.copy(), start
    for _ in range(steps or len(seen)):
        if seen.all() or not frontier.any():
            break
        frontier = edges[frontier].any(0) & ~seen
        seen |= frontier
    return seen


def components(edges: Any) -> tuple[int, Indices]:
    """Count the communicating classes of a dense or sparse graph, and label each state with one."""
    from scipy.sparse import csgraph, csr_array

    return csgraph.connected_components(csr_array(edges), connection="strong")


def closed_classes(edges: Any) -> list[Indices]:
    """List the communicating classes that cannot be left."""
    if isinstance(edges, np.ndarray):
        # Usually state 0 is a few steps from every state, so what it reaches is the one class.
        if edges[0, 1:].all() and edges[1:, 0].all():
            return [np.arange(len(edges))]
        if reachable(edges.T, first := np.arange(len(edges)) == 0, steps=6).all():
            return [reachable(edges, first).nonzero()[0]]
    count, labels = components(edges)
    sources, targets = (labels[ends] for ends in edges.nonzero())
    closed = np.setdiff1d(np.arange(count), sources[sources != targets])
    return sorted((np.flatnonzero(labels == label) for label in closed), key=min)


def only_class(classes: list[Indices], name: Callable[[int], str], what: str) -> Indices:
    """Return the one closed class, or raise an error that lists them by their states' names."""
    if len(classes) > 1:
        listed = _some(["{" + _some([name(i) for i in members]) + "}" for members in classes])
        raise ModelError(
            f"{what} has {len(classes)} closed classes, {listed}, so the long run depends on "
            "where it starts. Connect them, or solve each as a model of its own."
        )
    return classes[0]


def _some(items: list[str], most: int = 12) -> str:
    return ", ".join(items[:most] + ["..."] * (len(items) > most))
