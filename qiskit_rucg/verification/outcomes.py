"""Bounds on the distance between the outcomes of two circuits that are too wide to simulate.

Equal outcomes ask for less than equal circuits U and V, so each check allows for some freedom:

- From zeros, each circuit may be simulated by itself: as its light cone, a sparse state or a matrix
  product state. The distance between two marginals is a lower bound.
- ``VU†`` keeps the measured bits if the circuits differ by gates that commute with the measurement.
- ``V†U`` keeps every bit at zero if the circuits make one state, up to its phase.
- A circuit, a copy of its measured bits and its inverse add the outcome to fresh wires. That is
  free of all that does not reach the outcomes, and still starts from the zeros of the input.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np

from . import gates as g
from .gates import MiterGate, Uncheckable
from .light_cone import LightCones
from .miter import ErrorInterval, Miter, RecordedWires
from .mps_bounds import find_mps_outcome_bounds
from .parities import bound_by_parities
from .proofs import MethodInterval, find_bounds, find_upper_bounds
from .sparse import bound_sparse_outcomes

QUICK_AER_WORK = 1 << 26  # gates times amplitudes; above this a proof is sought before Aer runs
_MARGINAL_WORK = 1 << 22
_MAX_MARGINALS = 256
_QUICK_PROOFS = 2  # the first proofs, which are quicker than simulating the marginals


def find_outcome_bounds(
    miter: Miter, records: RecordedWires, atol: float, rng: np.random.Generator | None
) -> Iterator[MethodInterval]:
    """Yield what each check shows; without ``rng``, skip those that simulate."""
    from_zeros = len(miter.zero) == miter.width
    cones = [LightCones(own, miter.width) for own in miter.circuits] if from_zeros and rng else []
    yield from _compare_cones(cones, records, QUICK_AER_WORK)
    with suppress(Uncheckable):
        yield "outcomes", bound_by_parities(miter, records)
    if cones:
        with suppress(Uncheckable):
            yield "sparse", bound_sparse_outcomes(miter, records)
    is_aligned = all(a == b for a, b in records)
    mirrored = _find_mirror_bounds(miter, records, atol, rng) if is_aligned else iter(())
    yield from islice(mirrored, _QUICK_PROOFS)
    for few in islice(pairwise(records), _MAX_MARGINALS):
        for method, bounds in _compare_cones(cones, list(few), _MARGINAL_WORK):
            yield method, ErrorInterval(bounds.low)
    if cones:
        with suppress(Uncheckable):
            yield from (("mps", own) for own in find_mps_outcome_bounds(miter, records, atol))
    yield from mirrored
    if is_aligned and from_zeros:
        watched = g.collect_wires(miter.first).union(wire for wire, _ in records)
        forward = miter if g.collect_wires(miter.second) <= watched else miter.invert()
        yield from find_upper_bounds(replace(forward, watched=watched), atol)
    if is_aligned:
        yield from find_upper_bounds(miter, atol)
    if miter.zero:
        yield from find_upper_bounds(_copy_outcomes(miter, records), atol)
    yield from _compare_cones(cones, records, None)


def _find_mirror_bounds(
    miter: Miter, records: RecordedWires, atol: float, rng: np.random.Generator | None
) -> Iterator[MethodInterval]:
    """If the mirror loses a zero, it asks for more than equal outcomes, and shows no difference."""
    mirror = replace(miter.mirror(), watched=frozenset(wire for wire, _ in records))
    is_exact = mirror.zero == miter.zero
    return find_bounds(mirror, rng, atol) if is_exact else find_upper_bounds(mirror, atol)


def _compare_cones(
    cones: list[LightCones], records: RecordedWires, work: int | None
) -> Iterator[MethodInterval]:
    """Yield the distance, if there are cones and Aer can simulate them with the given work."""
    if not cones:
        return
    ours, theirs = (cones[side].cut((wires[side], "Z") for wires in records) for side in (0, 1))
    if ours is None or theirs is None:
        return
    width, size = max(ours.width, theirs.width), len(ours.gates) + len(theirs.gates)
    if work is None or size << width <= work:
        from . import simulate

        miter = Miter(ours.gates, g.invert_gates(theirs.gates), width, frozenset(range(width)))
        wires = [(ours.wires[a], theirs.wires[b]) for a, b in records]
        distance = simulate.compute_outcome_distance(miter, wires)
        yield "light cone", ErrorInterval(distance, distance).widen(ours.error + theirs.error)


def _copy_outcomes(miter: Miter, records: RecordedWires) -> Miter:
    """Return the miter in which each circuit adds its outcome to fresh wires, and undoes itself."""
    fresh = range(miter.width, miter.width + len(records))

    def copy(gates: list[MiterGate], side: int) -> list[MiterGate]:
        pairs = zip(records, fresh, strict=True)
        copies = [gate for wires, target in pairs for gate in g.build_cx(wires[side], target)]
        return gates + copies + g.invert_gates(gates)

    first, second = copy(miter.first, 0), copy(g.invert_gates(miter.second), 1)
    return Miter(first, second, fresh.stop, miter.zero.union(fresh))
