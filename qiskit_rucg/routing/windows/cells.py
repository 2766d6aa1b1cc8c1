"""Nodes linked along their wires, and the windows that can be cut out of them."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ..cz_circuit import CzNode
from ..one_qubit_runs import is_fragile

_LOOK_BACK = 32
"""The most nodes that are examined to show that a wire can join a window."""


class LinkedNode:
    """A node among its neighbours, with the longest paths that end and that start with it.

    Attributes:
        is_open: It may be part of a window.
        is_passed: The sweep has left it behind.
        is_new: Routing or resynthesis made it, so no draft has seen it.
        is_retimed: It is of a network that saved no gate.
    """

    def __init__(self, node: CzNode) -> None:
        self.node, self.cost, self.is_open = node, node.cost, node.kind in ("cz", "swap")
        self.before: dict[int, LinkedNode] = {}
        self.after: dict[int, LinkedNode] = {}
        self.head = self.tail = 0
        self.is_passed = self.is_retimed = False
        self.is_new = node.kind == "swap"

    def time_head(self) -> None:
        self.head = self.cost + max([cell.head for cell in self.before.values()], default=0)

    def time_tail(self) -> None:
        self.tail = self.cost + max([cell.tail for cell in self.after.values()], default=0)


class Window(NamedTuple):
    """Cells that can be taken out together, their cost, and the last of them on each wire."""

    cells: list[LinkedNode]
    cost: int
    last: dict[int, LinkedNode]


def preceding(window: Window) -> dict[int, LinkedNode]:
    """Return the cell before a window on each of its wires."""
    return {wire: other for cell in window.cells[::-1] for wire, other in cell.before.items()}


def linked(nodes: Sequence[CzNode], last: dict[int, LinkedNode]) -> list[LinkedNode]:
    """Return cells for nodes that follow ``last``, which is moved on."""
    cells = [LinkedNode(node) for node in nodes]
    for cell in cells:
        for wire in cell.node.wires:
            if wire in last:
                cell.before[wire], last[wire].after[wire] = last[wire], cell
            last[wire] = cell
        cell.time_head()
    return cells


def _grown(window: Window, cell: LinkedNode, longest: int) -> Window:
    """Return the window with a cell, and with all that can follow on its wires."""
    cells, cost, last = window.cells.copy(), window.cost, window.last.copy()
    queue = [cell]
    for cell in queue:
        if cost + cell.cost > longest:
            break
        cells.append(cell)
        cost += cell.cost
        a, b = cell.node.wires
        last[a] = last[b] = cell
        for following in (cell.after[a], cell.after[b]):
            if following.is_open and following is not queue[-1]:
                c, d = following.node.wires
                if following.before[c] is last.get(c) and following.before[d] is last.get(d):
                    queue.append(following)
    return Window(cells, cost, last)


def _may_follow(cell: LinkedNode, seed: LinkedNode) -> bool:
    """Say whether a cell may depend on the seed, which no cell that is passed does."""
    queue = [cell]
    for other in queue:
        if other is seed or len(queue) > _LOOK_BACK:
            return True
        queue += [c for c in other.before.values() if not c.is_passed and c not in queue]
    return False


def _windows(window: Window, widest: int, longest: int) -> Iterator[Window]:
    """Yield a window, and each that it grows into as wires join."""
    yield window
    for wire, last in window.last.items() if len(window.last) < widest else ():
        cell = last.after[wire]
        if cell.is_open and window.cost + cell.cost <= longest:
            other = sum(cell.node.wires) - wire
            if other not in window.last and not _may_follow(cell.before[other], window.cells[0]):
                yield from _windows(_grown(window, cell, longest), widest, longest)


def windows_from(seed: LinkedNode, widest: int, longest: int) -> Iterator[Window]:
    """Yield the windows that start with a cell, of at most so many wires and CX."""
    return _windows(_grown(Window([], 0, {}), seed, longest), widest, longest)


def replace_window(
    window: Window, nodes: Sequence[CzNode]
) -> tuple[list[LinkedNode], dict[int, LinkedNode]]:
    """Put nodes in a window's place. Return their cells, and the next cell on each wire."""
    last = preceding(window)
    following = {wire: cell.after[wire] for wire, cell in window.last.items()}
    cells = linked(nodes, last)
    for wire, cell in following.items():
        cell.before[wire], last[wire].after[wire] = last[wire], cell
    for cell in reversed(cells):
        cell.time_tail()
    return cells, following


class WindowSweep:
    """Passes the cells in order, layer by layer. Every wire must end in a fence."""

    def __init__(self, nodes: Sequence[CzNode]) -> None:
        wires = sorted({wire for node in nodes for wire in node.wires})
        cells = linked([*(CzNode("fence", (wire,)) for wire in wires), *nodes], {})
        for cell in reversed(cells):
            cell.time_tail()
            for wire, run in zip(cell.node.wires, cell.node.runs, strict=False):
                if is_fragile(run):  # in another network, Qiskit might round it away
                    cell.is_open = cell.before[wire].is_open = False
        self._front = dict(zip(wires, cells, strict=False))
        for cell in self._front.values():
            cell.is_passed = True

    def run(self, rewrite: Callable[[LinkedNode], Sequence[int]]) -> Iterator[CzNode]:
        """Yield the nodes. ``rewrite`` may replace a window from a gate, and returns its wires."""
        queue = deque(self._front)
        while queue:
            wire = queue.popleft()
            cell = self._front[wire].after.get(wire)
            if cell is None or not all(other.is_passed for other in cell.before.values()):
                continue
            cell.time_head()
            if cell.is_open and (changed := rewrite(cell)):
                queue.extendleft(changed)
                continue
            cell.is_passed = True
            self._front |= dict.fromkeys(cell.node.wires, cell)
            queue += cell.node.wires
            yield cell.node

    def depth(self) -> int:
        """Return the circuit's depth as it now stands."""
        front = self._front.items()
        return max([cell.head + cell.after[w].tail for w, cell in front if w in cell.after])
