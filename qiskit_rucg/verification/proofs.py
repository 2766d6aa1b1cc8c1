"""The checks that work at any width, in the order in which they are tried."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

import numpy as np

from .contract import contracted
from .folding import MiterFolding
from .gates import FAINT, AllOnesPhase, Uncheckable, inverse
from .omissions import omitted_error
from .pairs import unswapped
from .paths import MiterPathSum
from .peeling import MiterPeeling
from .prepare import ErrorInterval, Miter
from .sparse import from_basis_state
from .spectrum import commuting_spectrum
from .stabiliser import PhasedStabiliserState
from .trimming import trimmed
from .witnesses import faint_error, moved_observable
from .words import run

_CUTOFFS = 1e-13, FAINT / 10  # of amplitudes: for exact circuits, and for rounded ones
_SPARSE_WORK = 20_000_000  # amplitudes looked at
_ONES = 0.5, 0.5, 1.0, 0.0, 0.9, 0.1  # the chance of a one in each input that is tried

MethodInterval = tuple[str, ErrorInterval]
MethodAttempt = tuple[str, Callable[[Miter], ErrorInterval], Callable[[], tuple[Miter, float]]]


def by_rotations(miter: Miter) -> ErrorInterval:
    """Fold the miter, and bound the error by the rotations that are left."""
    folding = MiterFolding(miter)
    left = counted = folding.rotations()
    zero, wires = sum(1 << wire for wire in miter.zero), range(miter.width)
    if miter.watched is not None:
        fixed = zero | sum(1 << wire for wire in miter.watched)
        counted = [rotation for rotation in left if rotation.key[0] & fixed]
        axes = [(wire, 2) for wire in miter.watched]
    elif folding.significant(folding.slopes):
        return ErrorInterval()
    else:
        axes = [(wire, 2) for wire in wires] + [(w, 0) for w in wires if w not in miter.zero]
    if any(rotation.slopes for rotation in counted):
        return ErrorInterval()
    total = sum(abs(rotation.angle) for rotation in counted) / 2
    if not all(folding.frame.keeps(wire, axis, zero) for wire, axis in axes):
        return ErrorInterval(0.5).widened(total + folding.error)
    if miter.watched is not None:
        return ErrorInterval(0.0, total + folding.error)
    spectrum = commuting_spectrum(left, miter)
    if spectrum is None and total >= 2:
        return ErrorInterval()
    # The Clifford part is now a global phase, which one input shows.
    clifford = PhasedStabiliserState(miter.width)
    run(folding.miter(without=left).gates, miter.width, clifford)
    phase = clifford.global_phase
    gap = abs(cmath.exp(1j * phase) - 1)
    bounds = ErrorInterval(max(gap - total, faint_error(left, phase, miter)), gap + total)
    if spectrum is not None:
        error = float(2 * abs(np.sin((phase - spectrum) / 2)).max())
        reached = not any(rotation.key[0] & zero for rotation in left)
        bounds = bounds.narrowed(ErrorInterval(error if reached else 0.0, error))
    return bounds.widened(folding.error + clifford.error)


def _peeling(miter: Miter, atol: float, droppable: float) -> ErrorInterval:
    """Cancel the rotations against whole blocks, and fold what is left."""
    peeling = MiterPeeling(miter, droppable)
    rest = by_rotations(peeling.miter())
    bounds = rest.widened(peeling.error)
    if miter.watched is None and bounds.low <= atol < bounds.high and rest.high < 1:
        return bounds.narrowed(ErrorInterval(omitted_error(peeling, miter, rest.high)))
    return bounds


def _paths(miter: Miter) -> ErrorInterval:
    return MiterPathSum(miter).bounds()


def _paths_backwards(miter: Miter) -> ErrorInterval:
    """Sum the inverse; which variables get stuck depends on the order of the gates."""
    if miter.watched is not None:
        return ErrorInterval()
    return _paths(replace(miter, first=inverse(miter.second), second=inverse(miter.first)))


def _paths_mirrored(miter: Miter) -> ErrorInterval:
    if miter.watched is not None or (mirror := miter.mirrored()).zero != miter.zero:
        return ErrorInterval()
    plain, error = unswapped(mirror)
    return _paths_backwards(plain).widened(error)


def _contraction(miter: Miter) -> ErrorInterval:
    """Contraction knows of neither zero inputs nor measurements, which can both hide a fault."""
    bounds = contracted(miter)
    touched = (gate.wires for gate in miter.gates)
    exact = miter.watched is None and all(map(miter.zero.isdisjoint, touched))
    return bounds if exact else ErrorInterval(high=bounds.high)


def _only_input(miter: Miter, cutoff: float) -> ErrorInterval:
    if len(miter.zero) < miter.width:
        return ErrorInterval()
    return from_basis_state(miter, 0, cutoff, _SPARSE_WORK)


def _random_inputs(miter: Miter, rng: np.random.Generator) -> ErrorInterval:
    free = [wire for wire in range(miter.width) if wire not in miter.zero]
    work, low = _SPARSE_WORK // 200 + 10 * len(miter.gates), 0.0
    with suppress(Uncheckable):
        for ones in _ONES if free else ():
            start = sum(1 << wire for wire in free if rng.random() < ones)
            if (low := max(low, from_basis_state(miter, start, _CUTOFFS[0], work).low)) > 0.1:
                break
    return ErrorInterval(low)


def _observables(folded: Miter) -> ErrorInterval:
    """Fold from the other end too, so that little but the fault is left, and see what it moves."""
    if folded.watched is None and (mirror := folded.mirrored()).zero == folded.zero:
        folded = mirror
    folding = MiterFolding(folded)
    return ErrorInterval(moved_observable(folding, folded)).widened(folding.error)


def _folded(miter: Miter) -> tuple[Miter, float]:
    folding = MiterFolding(miter)
    return folding.miter(), folding.error


def findings(
    miter: Miter, rng: np.random.Generator | None, atol: float = 0.0
) -> Iterator[MethodInterval]:
    """Yield what each check shows; without ``rng``, skip those that can only show a difference.

    Rotations that are small beside ``atol`` may be left out, and counted as error. If the miter
    has unbound angles, only the checks that hold for all their values are made.
    """
    # Each form is a miter and its distance from the given one, and is made when first needed.
    whole = miter.fused()
    given = cache(lambda: (whole, 0.0))
    plain, short, folded = (cache(partial(form, whole)) for form in (unswapped, trimmed, _folded))

    def peeling(droppable: float) -> MethodAttempt:
        return "rotations", partial(_peeling, atol=atol, droppable=droppable), lambda: (miter, 0.0)

    order: list[MethodAttempt] = [("rotations", by_rotations, given), peeling(FAINT)]
    loose = [peeling(2 * atol)] if 2 * atol > FAINT else []
    if any(isinstance(gate, AllOnesPhase) and gate.slopes for gate in whole.gates):
        yield from _tried([*order, *loose])
        return
    order += [
        ("sparse", partial(_only_input, cutoff=_CUTOFFS[0]), given),
        ("contraction", _contraction, given),
        ("paths", _paths, plain),
        ("rotations", by_rotations, short),
        ("rotations", by_rotations, plain),
        ("contraction", _contraction, plain),
        *loose,
    ]
    if rng is not None:
        order.append(peeling(math.pi))  # a single wrong angle is then left out, and measured
        order.append(("observables", _observables, folded))
        order.append(("sparse", partial(_random_inputs, rng=rng), given))
    order += [
        ("paths", _paths, short),
        ("paths", _paths, folded),
        ("paths", _paths_backwards, given),
        ("paths", _paths_mirrored, given),
        ("contraction", _contraction, short),
        ("sparse", partial(_only_input, cutoff=_CUTOFFS[1]), given),
    ]
    yield from _tried(order)


def _tried(order: list[MethodAttempt]) -> Iterator[MethodInterval]:
    for method, check, form in order:
        with suppress(Uncheckable):
            version, error = form()
            yield method, check(version).widened(error)
