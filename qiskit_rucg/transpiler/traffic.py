"""Which replacements routing would undo, judged by how the whole circuit uses its wires."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import chain, combinations

from ..detection.ops import Op
from ..synthesis.candidate import Setting
from .sites import Option, Site

SETTLED = 64
"""From this many two-qubit gates, a pattern repays the swaps that gather its qubits."""


class Traffic:
    """How often each pair of wires meets. Gates on more than three wires are left out."""

    def __init__(self, ops: Iterable[Op]) -> None:
        self._meetings: Counter[tuple[int, ...]] = Counter()
        self._loads: Counter[int] = Counter()
        for wires, count in Counter(op.wires for op in ops).items():
            for a, b in combinations(sorted(wires), 2) if len(wires) < 4 else ():
                self._meetings[a, b] += count
                self._loads[a] += count
                self._loads[b] += count

    def prune(self, site: Site, setting: Setting) -> None:
        """Decline the options that need new couplings, unless they gain enough to pay for them."""
        written, *options = site.options
        if not options:
            return
        couplings = _couplings(written)
        is_tree = len(couplings) < len(site.wires)
        crowded = written.cost.gates < SETTLED and self._is_crowded(site.wires)
        fits = not setting.has_room_for_trees(len(site.wires)) and _is_chain(written)

        def pays(option: Option) -> bool:
            (gates, depth), (old_gates, old_depth) = option.cost, written.cost
            if crowded and 2 * gates * depth > old_gates * old_depth:
                return is_tree and gates <= old_gates and _couplings(option) <= couplings
            if fits and not option.local and 2 * gates > old_gates:
                return _couplings(option) <= couplings
            return True

        site.options = [written]
        for option in options:
            (site.options if pays(option) else site.declined).append(option)

    def _is_crowded(self, wires: Iterable[int]) -> bool:
        """Say whether the wires meet others more often than each other.

        The layout is then not made for them, so a network for a line would not find one.
        """
        wires = sorted(wires)
        inside = sum(self._meetings[pair] for pair in combinations(wires, 2))
        return sum(self._loads[wire] for wire in wires) - 2 * inside > inside


def _couplings(option: Option) -> set[frozenset[int]]:
    return set(map(frozenset, {wires for wires, _ in option.footprint.strides}))


def _is_chain(option: Option) -> bool:
    """Say whether the gates lie along paths and rings, which need next to no routing."""
    couplings = _couplings(option)
    degrees = Counter(chain.from_iterable(couplings))
    return all(len(pair) == 2 for pair in couplings) and all(d <= 2 for d in degrees.values())
