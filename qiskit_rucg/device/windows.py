"""Resynthesis after routing: each window of a few coupled qubits gets its shortest CX network."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from operator import add
from typing import NamedTuple

from ..patterns.shapes import Link
from ..synthesis.cost import Objective, advance
from .parities import Parities
from .search import LONGEST, WIDEST, Problem, canonical, shortest
from .wiring import Node

_LOOK_BACK = 32
"""The most nodes that are examined to show that a wire can join a window."""


class Effort(NamedTuple):
    """What to minimise, the optimization level, and whether windows far from swaps are searched."""

    objective: Objective
    level: int
    everywhere: bool = False

    @property
    def steps(self) -> int:
        """How many states the search of one window may visit."""
        return 50 << self.level

    def work(self, swaps: int) -> int:
        """Return how many states and cells may be examined for a circuit with so many swaps."""
        return self.steps * (400 + 2 * swaps)


class _Cell:
    """A node among its neighbours, with the longest paths that end and that start with it."""

    def __init__(self, node: Node) -> None:
        self.node, self.cost, self.is_open = node, node.cost, node.kind in ("cz", "swap")
        self.before: dict[int, _Cell] = {}
        self.after: dict[int, _Cell] = {}
        self.head = self.tail = 0
        self.is_passed = self.is_retimed = False
        self.is_new = node.kind == "swap"  # made by routing or since, so no draft has seen it

    def time_head(self) -> None:
        self.head = self.cost + max([cell.head for cell in self.before.values()], default=0)

    def time_tail(self) -> None:
        self.tail = self.cost + max([cell.tail for cell in self.after.values()], default=0)


class _Window(NamedTuple):
    """Cells that can be taken out together, their cost, and the last of them on each wire."""

    cells: list[_Cell]
    cost: int
    last: dict[int, _Cell]


class _Offer(NamedTuple):
    """A network for a window. It gains gates, then depth, then an earlier end on its wires."""

    gain: tuple[int, int, int]
    window: _Window
    wires: list[int]
    parities: Parities
    links: Sequence[Link]


def _preceding(window: _Window) -> dict[int, _Cell]:
    return {wire: other for cell in window.cells[::-1] for wire, other in cell.before.items()}


def _linked(nodes: Sequence[Node], last: dict[int, _Cell]) -> list[_Cell]:
    """Return cells for nodes that follow ``last``, which is moved on."""
    cells = [_Cell(node) for node in nodes]
    for cell in cells:
        for wire in cell.node.wires:
            if wire in last:
                cell.before[wire], last[wire].after[wire] = last[wire], cell
            last[wire] = cell
        cell.time_head()
    return cells


def _grown(window: _Window, cell: _Cell) -> _Window:
    """Return the window with a cell, and with all that can follow on its wires."""
    cells, cost, last = window.cells.copy(), window.cost, window.last.copy()
    queue = [cell]
    for cell in queue:
        if cost + cell.cost > LONGEST:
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
    return _Window(cells, cost, last)


def _may_follow(cell: _Cell, seed: _Cell) -> bool:
    """Say whether a cell may depend on the seed, which no cell that is passed does."""
    queue = [cell]
    for other in queue:
        if other is seed or len(queue) > _LOOK_BACK:
            return True
        queue += [c for c in other.before.values() if not c.is_passed and c not in queue]
    return False


def _windows(window: _Window) -> Iterator[_Window]:
    """Yield a window, and each that it grows into as wires join."""
    yield window
    for wire, last in window.last.items() if len(window.last) < WIDEST else ():
        cell = last.after[wire]
        if cell.is_open and window.cost + cell.cost <= LONGEST:
            other = sum(cell.node.wires) - wire
            if other not in window.last and not _may_follow(cell.before[other], window.cells[0]):
                yield from _windows(_grown(window, cell))


class _Sweep:
    """Passes each cell in turn, once no window that starts with it can be bettered."""

    def __init__(self, nodes: Sequence[Node], effort: Effort) -> None:
        self._effort = effort
        wires = sorted({wire for node in nodes for wire in node.wires})
        cells = _linked([*(Node("fence", (wire,)) for wire in wires), *nodes], {})
        for cell in reversed(cells):
            cell.time_tail()
        self._front = dict(zip(wires, cells, strict=False))
        self._work: float = effort.work(0)
        swaps = sum(node.kind == "swap" for node in nodes)
        self._wage = (effort.work(swaps) - self._work) / max(len(nodes), 1)
        self._searched: set[Problem] = set()
        self._settled: set[frozenset[_Cell]] = set()

    def run(self) -> list[Node]:
        nodes, queue = [], deque(self._front)
        for cell in self._front.values():
            cell.is_passed = True
        while queue:
            wire = queue.popleft()
            cell = self._front[wire].after.get(wire)
            if cell is None or not all(other.is_passed for other in cell.before.values()):
                continue
            cell.time_head()
            if cell.is_open and self._work > 0 and (changed := self._better(cell)):
                queue.extendleft(changed)
                continue
            cell.is_passed = True
            nodes.append(cell.node)
            self._work += self._wage
            self._front |= dict.fromkeys(cell.node.wires, cell)
            queue += cell.node.wires
        return nodes

    def _better(self, seed: _Cell) -> Sequence[int]:
        """Replace the window that gains most, if any does, and return its wires."""
        offers = filter(None, map(self._offer, _windows(_grown(_Window([], 0, {}), seed))))
        best = max(offers, key=lambda offer: offer.gain, default=None)
        if best is None:
            return ()
        nodes, leftovers = best.parities.written(best.links, best.wires)
        last = _preceding(best.window)
        following = {wire: cell.after[wire] for wire, cell in best.window.last.items()}
        cells = _linked(nodes, last)
        for wire, leftover in zip(best.wires, leftovers, strict=True):
            cell = following[wire]
            cell.before[wire], last[wire].after[wire] = last[wire], cell
            while cell.node.kind == "swap":
                wire = sum(cell.node.wires) - wire
                cell = cell.after[wire]
            cell.node = cell.node.preceded(wire, leftover)
        for cell in reversed(cells):
            cell.time_tail()
            cell.is_new, cell.is_retimed = True, len(cells) == best.window.cost
        return best.wires

    def _depth(self) -> int:
        front = self._front.items()
        return max([cell.head + cell.after[w].tail for w, cell in front if w in cell.after])

    def _offer(self, window: _Window) -> _Offer | None:
        ends, size, effort = frozenset(window.last.values()), len(window.last), self._effort
        if len(window.cells) < size or ends in self._settled:
            return None
        if not (effort.everywhere or any(cell.is_new for cell in window.cells)):
            return None
        place = {wire: i for i, wire in enumerate(window.last)}
        pairs = [cell.node.wires for cell in window.cells]
        order, edges = canonical(frozenset([(place[a], place[b]) for a, b in pairs]), size)
        names = {wire: order[i] for wire, i in place.items()}
        parities = Parities([cell.node for cell in window.cells], names)
        problem = Problem(edges, tuple(parities.rows), tuple(parities.terms))
        # A network of the same count must take in a cell that no such network made, or the sweep
        # could go round in circles.
        must_save = effort.objective == "count" or all(cell.is_retimed for cell in window.cells)
        found = shortest(problem, window.cost - must_save, effort.steps)
        self._work -= 2 * window.cost + (0 if problem in self._searched else found.steps)
        self._searched.add(problem)
        offer = (
            self._shallowest(window, names, parities, found.networks) if found.networks else None
        )
        if offer is None and found.is_proved:  # a later start to the same end gains no more
            self._settled.add(ends)
        return offer

    def _shallowest(
        self,
        window: _Window,
        names: dict[int, int],
        parities: Parities,
        networks: Sequence[Sequence[Link]],
    ) -> _Offer | None:
        """Return the network with the shortest path through it, if it is a gain."""
        wires, preceding = sorted(names, key=names.__getitem__), _preceding(window)
        heads = [preceding[wire].head for wire in wires]
        tails = [window.last[wire].after[wire].tail for wire in wires]

        def through(links: Sequence[Link]) -> tuple[int, int]:
            clocks = heads.copy()
            advance(clocks, links)
            return max(map(add, clocks, tails)), sum(clocks)

        pairs = [cell.node.wires for cell in window.cells for _ in range(cell.cost)]
        links, objective = min(networks, key=through), self._effort.objective
        was, now = through([(names[a], names[b]) for a, b in pairs]), through(links)
        saved, lost = window.cost - len(links), now[0] - was[0]
        is_dear = objective == "depth" or (objective == "balanced" and lost >= saved)
        if lost > 0 and is_dear and now[0] > self._depth():
            return None
        gain = (saved, -lost, was[1] - now[1])
        return _Offer(gain, window, wires, parities, links) if gain > (0, 0, 0) else None


def resynthesised(nodes: Sequence[Node], effort: Effort) -> list[Node]:
    """Return the nodes with each window bettered."""
    if not effort.everywhere and all(node.kind != "swap" for node in nodes):
        return list(nodes)
    return _Sweep(nodes, effort).run()
