"""The checks that work at any width, in the order in which they are tried."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial

import numpy as np

from .block_folding import BlockFolding
from .blocks import simplify_blocks
from .contraction import bound_by_contraction
from .flips_and_phases import run_gates
from .folding import MiterFolding
from .gates import SMALL_ANGLE, Uncheckable, collect_wires
from .miter import ErrorInterval, Miter
from .mps_bounds import bound_by_mps
from .omissions import bound_omitted_error
from .paths import MiterPathSum
from .sparse import NOISE_CUTOFF, bound_on_basis_state
from .spectrum import compute_spectrum
from .stabilizer import CliffordPhaseTracker
from .trimming import trim_miter
from .witnesses import bound_observable_change, bound_small_rotations

_CUTOFFS = NOISE_CUTOFF, SMALL_ANGLE / 10  # of amplitudes: for exact circuits, and for rounded ones
_SPARSE_WORK = 20_000_000  # amplitudes looked at
_ONES = 0.5, 0.5, 1.0, 0.0, 0.9, 0.1  # the chance of a one in each input that is tried

MethodInterval = tuple[str, ErrorInterval]
MethodAttempt = tuple[str, Callable[[Miter], ErrorInterval], Callable[[], tuple[Miter, float]]]


def bound_by_rotations(miter: Miter) -> ErrorInterval:
    """Fold the miter, and bound the error by the rotations that are left."""
    folding = MiterFolding(miter)
    left = counted = folding.list_rotations()
    zero, wires = sum(1 << wire for wire in miter.zero), range(miter.width)
    if miter.watched is not None:
        fixed = zero | sum(1 << wire for wire in miter.watched)
        coherent = sum(1 << wire for wire in miter.coherent)
        counted = [r for r in left if r.key[0] & fixed or r.key[1] & coherent]
        axes = [(wire, 2) for wire in miter.watched] + [(wire, 0) for wire in miter.coherent]
    elif folding.drop_noise(folding.slopes):
        return ErrorInterval()
    else:
        axes = [(wire, 2) for wire in wires] + [(w, 0) for w in wires if w not in miter.zero]
    if any(rotation.slopes for rotation in counted):
        return ErrorInterval()
    total = sum(abs(rotation.angle) for rotation in counted) / 2
    if not all(folding.frame.keeps(wire, axis, zero) for wire, axis in axes):
        return ErrorInterval(0.5).widen(total + folding.error)
    if miter.watched is not None:
        return ErrorInterval(0.0, total + folding.error)
    spectrum = compute_spectrum(left, miter)
    if spectrum is None and total >= 2:
        return ErrorInterval()
    # The Clifford part is now a global phase, which one input shows.
    clifford = CliffordPhaseTracker(miter.width)
    run_gates(folding.to_miter(without=left).gates, miter.width, clifford)
    phase = clifford.global_phase
    gap = abs(cmath.exp(1j * phase) - 1)
    bounds = ErrorInterval(max(gap - total, bound_small_rotations(left, phase, miter)), gap + total)
    if spectrum is not None:
        error = float(2 * abs(np.sin((phase - spectrum) / 2)).max())
        reached = not any(rotation.key[0] & zero for rotation in left)
        bounds = bounds.intersect(ErrorInterval(error if reached else 0.0, error))
    return bounds.widen(folding.error + clifford.error)


def _bound_by_blocks(miter: Miter, atol: float, droppable: float) -> ErrorInterval:
    """Cancel the rotations against whole blocks, and fold what is left."""
    blocks = BlockFolding(miter, droppable)
    rest = bound_by_rotations(blocks.to_miter())
    bounds = rest.widen(blocks.error)
    if miter.watched is None and bounds.low <= atol < bounds.high and rest.high < 1:
        return bounds.intersect(ErrorInterval(bound_omitted_error(blocks, miter, rest.high)))
    return bounds


def _bound_by_paths(miter: Miter) -> ErrorInterval:
    return MiterPathSum(miter).bound_error()


def _bound_by_reversed_paths(miter: Miter) -> ErrorInterval:
    """Sum the inverse; which variables get stuck depends on the order of the gates."""
    if miter.watched is not None:
        return ErrorInterval()
    return _bound_by_paths(miter.invert())


def _bound_by_mirrored_paths(miter: Miter) -> ErrorInterval:
    if miter.watched is not None or (mirror := miter.mirror()).zero != miter.zero:
        return ErrorInterval()
    plain, error = simplify_blocks(mirror)
    return _bound_by_reversed_paths(plain).widen(error)


def _bound_by_wire_removal(miter: Miter) -> ErrorInterval:
    """Contraction knows of neither zero inputs nor measurements, which can both hide a fault."""
    bounds = bound_by_contraction(miter)
    exact = miter.watched is None and miter.zero.isdisjoint(collect_wires(miter.gates))
    return bounds if exact else ErrorInterval(high=bounds.high)


def _bound_on_only_input(miter: Miter, cutoff: float) -> ErrorInterval:
    if len(miter.zero) < miter.width:
        return ErrorInterval()
    return bound_on_basis_state(miter, 0, cutoff, _SPARSE_WORK)


def _bound_on_random_inputs(miter: Miter, rng: np.random.Generator) -> ErrorInterval:
    free = [wire for wire in range(miter.width) if wire not in miter.zero]
    work, low = _SPARSE_WORK // 200 + 10 * len(miter.gates), 0.0
    with suppress(Uncheckable):
        for ones in _ONES if free else ():
            start = sum(1 << wire for wire in free if rng.random() < ones)
            if (low := max(low, bound_on_basis_state(miter, start, _CUTOFFS[0], work).low)) > 0.1:
                break
    return ErrorInterval(low)


def _bound_by_observables(folded: Miter) -> ErrorInterval:
    """Fold from the other end too, so that little but the fault is left, and see what it moves."""
    if folded.watched is None and (mirror := folded.mirror()).zero == folded.zero:
        folded = mirror
    folding = MiterFolding(folded)
    return ErrorInterval(bound_observable_change(folding, folded)).widen(folding.error)


def _fold_miter(miter: Miter) -> tuple[Miter, float]:
    folding = MiterFolding(miter)
    return folding.to_miter(), folding.error


def find_bounds(
    miter: Miter, rng: np.random.Generator | None, atol: float = 0.0
) -> Iterator[MethodInterval]:
    """Yield what each check shows; without ``rng``, skip those that can only show a difference.

    Rotations that are small beside ``atol`` may be left out, and counted as error. If the miter
    has unbound angles, only the checks that hold for all their values are made.
    """
    # Each form is a miter and its distance from the given one, and is made when first needed.
    whole = miter.fuse_gates()
    given = cache(lambda: (whole, 0.0))
    plain, short, folded = (
        cache(partial(form, whole)) for form in (simplify_blocks, trim_miter, _fold_miter)
    )

    def by_blocks(droppable: float) -> MethodAttempt:
        return (
            "rotations",
            partial(_bound_by_blocks, atol=atol, droppable=droppable),
            lambda: (miter, 0.0),
        )

    order: list[MethodAttempt] = [("rotations", bound_by_rotations, given), by_blocks(SMALL_ANGLE)]
    loose = [by_blocks(2 * atol)] if 2 * atol > SMALL_ANGLE else []
    if whole.is_unbound:
        yield from _try_methods([*order, *loose])
        return
    order += [
        ("sparse", partial(_bound_on_only_input, cutoff=_CUTOFFS[0]), given),
        ("contraction", _bound_by_wire_removal, given),
        ("paths", _bound_by_paths, plain),
        ("rotations", bound_by_rotations, short),
        ("rotations", bound_by_rotations, plain),
        ("contraction", _bound_by_wire_removal, plain),
        *loose,
        ("mps", partial(bound_by_mps, atol=atol), given),
    ]
    if rng is not None:
        order.append(by_blocks(math.pi))  # a single wrong angle is then left out, and measured
        order.append(("observables", _bound_by_observables, folded))
        order.append(("sparse", partial(_bound_on_random_inputs, rng=rng), given))
    order += [
        ("paths", _bound_by_paths, short),
        ("paths", _bound_by_paths, folded),
        ("paths", _bound_by_reversed_paths, given),
        ("paths", _bound_by_mirrored_paths, given),
        ("contraction", _bound_by_wire_removal, short),
        ("sparse", partial(_bound_on_only_input, cutoff=_CUTOFFS[1]), given),
    ]
    yield from _try_methods(order)


def find_upper_bounds(miter: Miter, atol: float) -> Iterator[MethodInterval]:
    """Yield the upper bounds of a miter that asks for too much, until it clearly fails."""
    for method, bounds in find_bounds(miter, None, atol):
        if bounds.low > max(0.1, atol):
            return
        yield method, ErrorInterval(high=bounds.high)


def _try_methods(order: list[MethodAttempt]) -> Iterator[MethodInterval]:
    for method, check, form in order:
        with suppress(Uncheckable):
            version, error = form()
            yield method, check(version).widen(error)
