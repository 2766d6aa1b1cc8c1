"""Choose between simulation and the proofs, and turn what they show into a verdict."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .gates import Uncheckable
from .parities import by_parities
from .prepare import ErrorInterval, Miter, RecordedWires
from .proofs import MethodInterval, findings
from .verdict import Verification

MAX_UNITARY_QUBITS = 10
MAX_STATEVECTOR_QUBITS = 24  # 256 MB a state
_MAX_UNITARY_WORK = 1 << 33  # gates times entries
_QUICK_WORK = 1 << 26  # gates times amplitudes; above this a proof is sought before Aer runs


def compare(
    miter: Miter, records: RecordedWires, atol: float, rng: np.random.Generator, seek_proof: bool
) -> Verification:
    """Decide for a miter with no unbound angle; ``seek_proof`` asks to back a sample with one."""
    if records is None:
        return Verification("different", "outcomes", 1.0, proof=True, bounds=(1.0, 2.0))
    whole, width = miter.fused(), miter.width
    if width <= MAX_STATEVECTOR_QUBITS and len(whole.gates) << width <= _QUICK_WORK:
        simulated = _simulated(whole, records, atol, rng)
        if simulated.proof or not seek_proof:
            return simulated
        proved = prove(miter, records, atol, None)
    else:
        proved = prove(miter, records, atol, rng)
        if proved.proof or width > MAX_STATEVECTOR_QUBITS:
            return proved
        simulated = _simulated(whole, records, atol, rng)
    if proved.status == "different":  # the sample's estimate is from below
        return proved
    low, high = ErrorInterval(*simulated.bounds).narrowed(ErrorInterval(*proved.bounds))
    return replace(simulated, proof=simulated.proof or proved.proof, bounds=(min(low, high), high))


def prove(
    miter: Miter, records: RecordedWires, atol: float, rng: np.random.Generator | None
) -> Verification:
    """Decide without simulation; ``rng`` allows a search for inputs that show a difference."""
    known = ErrorInterval()
    for method, bounds in _findings(miter, records, atol, rng):
        low, high = known = known.narrowed(bounds)
        if low > atol:
            return Verification("different", method, low, proof=True, bounds=(low, max(low, high)))
        if high <= atol:
            return Verification("equal", method, high, proof=True, bounds=(min(low, high), high))
    reason = "the circuits are too wide to simulate, and too entangled for any proof"
    if known.high < 1:
        reason = f"the error is between {known.low:.1e} and {known.high:.1e}, and so is the limit"
    return Verification("could not check", reason=reason, bounds=(known.low, known.high))


def _verdict(method: str, error: float, atol: float, is_exact: bool) -> Verification:
    bounds = error, error if is_exact else max(error, 2.0)
    if error <= atol:
        return Verification("equal", method, error, proof=is_exact, bounds=bounds)
    return Verification("different", method, error, proof=True, bounds=bounds)


def _simulated(
    miter: Miter, records: list[tuple[int, int]], atol: float, rng: np.random.Generator
) -> Verification:
    from . import simulate

    single = len(miter.zero) == miter.width
    work = len(miter.gates) << 2 * miter.width
    if all(a == b for a, b in records):
        if (miter.width and single) or miter.width > MAX_UNITARY_QUBITS or work > _MAX_UNITARY_WORK:
            error = simulate.statevector_error(miter, atol, rng)
            result = _verdict("statevector", error, atol, single)
        else:
            result = _verdict("unitary", simulate.unitary_error(miter), atol, True)
        if not records:
            return result
        if result:  # the outcomes can be closer than the states
            return replace(result, bounds=(0.0, result.bounds[1]))
    return _verdict("outcomes", simulate.outcome_error(miter, records, atol, rng), atol, single)


def _findings(
    miter: Miter, records: RecordedWires, atol: float, rng: np.random.Generator | None
) -> Iterator[MethodInterval]:
    """Yield bounds on the error of the states, or of the outcomes if there are measurements."""
    if records is None:
        return
    if not records:
        yield from findings(miter, rng, atol)
        return
    with suppress(Uncheckable):
        yield "outcomes", by_parities(miter, records)
    if all(a == b for a, b in records):
        watching = replace(miter.mirrored(), watched=frozenset(wire for wire, _ in records))
        # A form that asks for more than equal outcomes can show no difference.
        exact = watching.zero == miter.zero
        for method, bounds in findings(watching, rng if exact else None, atol):
            yield method, bounds if exact else ErrorInterval(high=bounds.high)
        for method, bounds in findings(miter, None, atol):
            if bounds.low > max(0.1, atol):
                return
            yield method, ErrorInterval(high=bounds.high)
