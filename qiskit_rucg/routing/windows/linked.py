"""Nodes linked along their wires, and the windows that can be cut out of them."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ..cz_circuit import CzNode
from ..one_qubit_runs import has_fragile_angle

_LOOK_BACK = 32
"""The most nodes that are examined to show that a wire can join a window."""


class Vertex:
    """A node among its neighbours, with the longest paths that end and that start with it.

    Attributes:
        is_open: It may be part of a window.
        is_passed: The sweep has left it behind.
        is_new: Routing or resynthesis made it, so no draft has seen it.
        is_retimed: It is of a network that saved no gate.
    """

    def __init__(self, node: CzNode) -> None:
        self.node, self.cost, self.is_open = node, node.cost, node.kind in ("cz", "swap")
        self.before: dict[int, Vertex] = {}
        self.after: dict[int, Vertex] = {}
        self.head = self.tail = 0
        self.is_passed = self.is_retimed = False
        self.is_new = node.kind == "swap"

    def time_head(self) -> None:
        self.head = self.cost + max([vertex.head for vertex in self.before.values()], default=0)

    def time_tail(self) -> None:
        self.tail = self.cost + max([vertex.tail for vertex in self.after.values()], default=0)


class Window(NamedTuple):
    """Vertices that can be taken out together, their cost, and the last of them on each wire."""

    vertices: list[Vertex]
    cost: int
    last: dict[int, Vertex]


def find_preceding(window: Window) -> dict[int, Vertex]:
    """Return the vertex before a window on each of its wires."""
    return {
        wire: other for vertex in window.vertices[::-1] for wire, other in vertex.before.items()
    }


def link_nodes(nodes: Sequence[CzNode], last: dict[int, Vertex]) -> list[Vertex]:
    """Return vertices for nodes that follow ``last``, which is moved on."""
    vertices = [Vertex(node) for node in nodes]
    for vertex in vertices:
        for wire in vertex.node.wires:
            if wire in last:
                vertex.before[wire], last[wire].after[wire] = last[wire], vertex
            last[wire] = vertex
        vertex.time_head()
    return vertices


def _grow_window(window: Window, vertex: Vertex, longest: int) -> Window:
    """Return the window with a vertex, and with all that can follow on its wires."""
    vertices, cost, last = window.vertices.copy(), window.cost, window.last.copy()
    queue = [vertex]
    for vertex in queue:
        if cost + vertex.cost > longest:
            break
        vertices.append(vertex)
        cost += vertex.cost
        a, b = vertex.node.wires
        last[a] = last[b] = vertex
        for following in (vertex.after[a], vertex.after[b]):
            if following.is_open and following is not queue[-1]:
                c, d = following.node.wires
                if following.before[c] is last.get(c) and following.before[d] is last.get(d):
                    queue.append(following)
    return Window(vertices, cost, last)


def _may_follow(vertex: Vertex, seed: Vertex) -> bool:
    """Say whether a vertex may depend on the seed, which no vertex that is passed does."""
    queue = [vertex]
    for other in queue:
        if other is seed or len(queue) > _LOOK_BACK:
            return True
        queue += [c for c in other.before.values() if not c.is_passed and c not in queue]
    return False


def _windows(window: Window, widest: int, longest: int) -> Iterator[Window]:
    """Yield a window, and each that it grows into as wires join."""
    yield window
    for wire, last in window.last.items() if len(window.last) < widest else ():
        vertex = last.after[wire]
        if vertex.is_open and window.cost + vertex.cost <= longest:
            other = sum(vertex.node.wires) - wire
            if other not in window.last and not _may_follow(
                vertex.before[other], window.vertices[0]
            ):
                yield from _windows(_grow_window(window, vertex, longest), widest, longest)


def windows_from(seed: Vertex, widest: int, longest: int) -> Iterator[Window]:
    """Yield the windows that start with a vertex, of at most so many wires and CX."""
    return _windows(_grow_window(Window([], 0, {}), seed, longest), widest, longest)


def replace_window(
    window: Window, nodes: Sequence[CzNode]
) -> tuple[list[Vertex], dict[int, Vertex]]:
    """Put nodes in a window's place. Return their vertices, and the next vertex on each wire."""
    last = find_preceding(window)
    following = {wire: vertex.after[wire] for wire, vertex in window.last.items()}
    vertices = link_nodes(nodes, last)
    for wire, vertex in following.items():
        vertex.before[wire], last[wire].after[wire] = last[wire], vertex
    for vertex in reversed(vertices):
        vertex.time_tail()
    for vertex in window.vertices:
        vertex.before = {}
    return vertices, following


class WindowSweep:
    """Passes the vertices in order, layer by layer. Every wire must end in an opaque node."""

    def __init__(self, nodes: Sequence[CzNode]) -> None:
        wires = sorted({wire for node in nodes for wire in node.wires})
        vertices = link_nodes([*(CzNode("opaque", (wire,)) for wire in wires), *nodes], {})
        for vertex in reversed(vertices):
            vertex.time_tail()
            for wire, run in zip(vertex.node.wires, vertex.node.runs, strict=False):
                if has_fragile_angle(run):  # in another network, Qiskit might round it away
                    vertex.is_open = vertex.before[wire].is_open = False
        self._front = dict(zip(wires, vertices, strict=False))
        for vertex in self._front.values():
            vertex.is_passed = True

    def run(self, rewrite: Callable[[Vertex], Sequence[int]]) -> Iterator[CzNode]:
        """Yield the nodes. ``rewrite`` may replace a window from a gate, and returns its wires."""
        queue = deque(self._front)
        while queue:
            wire = queue.popleft()
            vertex = self._front[wire].after.get(wire)
            if vertex is None or not all(other.is_passed for other in vertex.before.values()):
                continue
            vertex.time_head()
            if vertex.is_open and (changed := rewrite(vertex)):
                queue.extendleft(changed)
                continue
            vertex.is_passed, vertex.before = True, {}  # with no cycle, it is freed at once
            self._front |= dict.fromkeys(vertex.node.wires, vertex)
            queue += vertex.node.wires
            yield vertex.node

    def depth(self) -> int:
        """Return the circuit's depth as it now stands."""
        front = self._front.items()
        return max([vertex.head + vertex.after[w].tail for w, vertex in front if w in vertex.after])
