"""The checks that work at any width, in the order in which they are tried."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from .contract import contracted
from .folding import Folding
from .gates import FAINT, Uncheckable
from .pairs import unswapped
from .paths import PathSum
from .prepare import Bounds, Miter
from .sparse import from_basis_state
from .witnesses import faint_error, moved_observable

_CUTOFFS = 1e-13, FAINT / 10  # of amplitudes: for exact circuits, and for rounded ones
_SPARSE_WORK = 20_000_000  # amplitudes looked at
_ONES = 0.5, 0.5, 1.0, 0.0, 0.9, 0.1  # the chance of a one in each input that is tried

Finding = tuple[str, Bounds]


def by_rotations(folding: Folding, miter: Miter) -> Bounds:
    """Bound the error of a folded miter in which only faint or harmless rotations are left."""
    left = counted = folding.rotations()
    if miter.watched is not None:
        fixed = sum(1 << wire for wire in miter.watched | miter.zero)
        counted = [rotation for rotation in left if rotation.key[0] & fixed]
    elif folding.significant(folding.slopes):
        return Bounds()
    if any(rotation.slopes or abs(rotation.angle) > FAINT for rotation in counted):
        return Bounds()
    clifford = PathSum(folding.miter(without=left))
    exact = clifford.bounds()
    bounds = exact.widened(sum(abs(rotation.angle) for rotation in counted) / 2)
    if miter.watched is None and exact.high < FAINT:
        noise = abs(exact.high - abs(clifford.global_phase))
        low = faint_error(left, clifford.global_phase, miter) - noise
        bounds = Bounds(max(bounds.low, low), bounds.high)
    return bounds.widened(folding.error)


class _Checks:
    """The checks of one miter, which share their intermediate forms."""

    def __init__(self, miter: Miter) -> None:
        self.miter = miter

    @cached_property
    def folding(self) -> Folding:
        return Folding(self.miter)

    @cached_property
    def plain(self) -> tuple[Miter, float]:
        return unswapped(self.miter)

    def rotations(self) -> Bounds:
        return by_rotations(self.folding, self.miter)

    def plain_rotations(self) -> Bounds:
        return by_rotations(Folding(self.plain[0]), self.plain[0]).widened(self.plain[1])

    def contraction(self) -> Bounds:
        return _contraction(self.miter)

    def plain_contraction(self) -> Bounds:
        return _contraction(self.plain[0]).widened(self.plain[1])

    def paths(self) -> Bounds:
        return PathSum(self.miter).bounds()

    def plain_paths(self) -> Bounds:
        return PathSum(self.plain[0]).bounds().widened(self.plain[1])

    def folded_paths(self) -> Bounds:
        return PathSum(self.folding.miter()).bounds().widened(self.folding.error)

    def single_input(self, cutoff: float) -> Bounds:
        if len(self.miter.zero) < self.miter.width:
            return Bounds()
        return from_basis_state(self.miter, 0, cutoff, _SPARSE_WORK)

    def observables(self) -> Bounds:
        """Fold from both ends, so that little but the fault is left, and see what it moves."""
        miter, folding, error = self.miter, self.folding, 0.0
        if miter.watched is None and (mirror := folding.miter().mirrored()).zero == miter.zero:
            miter, folding, error = mirror, Folding(mirror), folding.error
        return Bounds(moved_observable(folding, miter)).widened(error + folding.error)

    def inputs(self, ones: float, rng: np.random.Generator) -> Bounds:
        free = (wire for wire in range(self.miter.width) if wire not in self.miter.zero)
        start = sum(1 << wire for wire in free if rng.random() < ones)
        return Bounds(from_basis_state(self.miter, start, _CUTOFFS[0], _SPARSE_WORK // 20).low)


def _contraction(miter: Miter) -> Bounds:
    """Contraction knows of neither zero inputs nor measurements, which can both hide a fault."""
    bounds = contracted(replace(miter, watched=None))
    touched = (gate.wires for gate in miter.gates)
    exact = miter.watched is None and all(map(miter.zero.isdisjoint, touched))
    return bounds if exact else Bounds(high=bounds.high)


def findings(miter: Miter, rng: np.random.Generator | None) -> Iterator[Finding]:
    """Yield what each check shows; without ``rng``, skip those that can only show a difference."""
    checks = _Checks(miter)
    order: list[tuple[str, Callable[[], Bounds]]] = [
        ("rotations", checks.rotations),
        ("sparse", lambda: checks.single_input(_CUTOFFS[0])),
        ("contraction", checks.contraction),
        ("paths", checks.plain_paths),
        ("contraction", checks.plain_contraction),
    ]
    if rng is not None:
        order.append(("observables", checks.observables))
        order += [("sparse", partial(checks.inputs, ones, rng)) for ones in _ONES]
    order += [
        ("rotations", checks.plain_rotations),
        ("paths", checks.paths),
        ("paths", checks.folded_paths),
        ("sparse", lambda: checks.single_input(_CUTOFFS[1])),
    ]
    for method, check in order:
        try:
            yield method, check()
        except Uncheckable:
            continue
