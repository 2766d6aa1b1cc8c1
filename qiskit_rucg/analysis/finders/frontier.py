"""Growing groups of operations in one sweep, such that every group stays convex.

Each group has a time, later than all that it depends on and earlier than all that depends on it.
The time is infinite until something does. A gate may join groups if one time can still serve them
all, so sorting by time would give a valid circuit, and no search of the graph is ever needed.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any


class Group:
    """Some operations, as whatever items their finder keeps."""

    __slots__ = ("floor", "into", "items", "state", "time")

    def __init__(self) -> None:
        self.time = math.inf
        self.floor = 0.0  # no ancestor is later than this
        self.into: Group | None = None
        self.items: list[Any] = []
        self.state: Any = None


class Frontier:
    """The group, if any, that holds the last operation on each wire."""

    def __init__(self, size: int) -> None:
        self._open: list[Group | None] = [None] * (size + 1)  # the last is the classical wire
        self._ready = [0.0] * (size + 1)
        self._now = 0.0
        self._groups: list[Group] = []

    def at(self, wire: int) -> Group | None:
        """Return the group that is open on a wire."""
        group = self._open[wire]
        if group is not None and group.into is not None:
            while group.into is not None:
                group = group.into
            self._open[wire] = group
        return group

    def block(self, wires: Sequence[int]) -> None:
        """Pass an operation that belongs to no group."""
        latest = self._close(wires, math.inf)
        for wire in wires:
            self._open[wire] = None
            self._ready[wire] = latest

    def start(self, wires: Sequence[int]) -> Group:
        """Return a new group that takes over the wires."""
        group = Group()
        self._groups.append(group)
        group.floor = self._close(wires, math.inf)
        for wire in wires:
            self._open[wire] = group
        return group

    def join(self, groups: Sequence[Group], fresh: Sequence[int]) -> Group | None:
        """Merge distinct groups, or start one, and let it take over the fresh wires.

        Returns:
            The group; ``None``, with nothing changed, if it could not be convex.
        """
        if not groups:
            return self.start(fresh)
        whole = groups[0]
        time, floor = whole.time, whole.floor
        for group in groups:
            if group.time < time:
                time = group.time
            if group.floor > floor:
                floor = group.floor
            if len(group.items) > len(whole.items):
                whole = group
        for wire in fresh:
            last = self.at(wire)
            if last in groups:
                return None
            ready = self._ready[wire] if last is None else last.floor
            if ready > floor:
                floor = ready
        if time < math.inf and not floor < (floor + time) / 2 < time:
            return None
        closed = self._close(fresh, time, floor)
        whole.floor, whole.time = closed if closed > floor else floor, time
        for group in groups:
            if group is not whole:
                whole.items += group.items
                group.into, group.items = whole, []
        for wire in fresh:
            self._open[wire] = whole
        return whole

    def _close(self, wires: Iterable[int], before: float, above: float = 0.0) -> float:
        """Give the groups on these wires times earlier than ``before``; return the latest."""
        latest = 0.0
        for wire in wires:
            time = self._ready[wire]
            last: Any = self._open[wire]
            if last is not None:
                if last.into is not None:
                    last = self.at(wire)
                if last.time >= before:
                    self._now += 1
                    last.time = self._now if before == math.inf else (above + before) / 2
                time = last.time
            if time > latest:
                latest = time
        return latest

    def groups(self) -> list[Group]:
        """Return all groups, in the order in which they began."""
        return [group for group in self._groups if group.into is None]
