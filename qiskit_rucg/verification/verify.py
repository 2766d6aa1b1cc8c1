"""The public check."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError

from .gates import Uncheckable
from .prepare import ErrorInterval, Miter, RecordedWires, miter_of
from .proofs import MethodInterval, by_rotations, findings

MAX_UNITARY_QUBITS = 10
MAX_STATEVECTOR_QUBITS = 24  # 256 MB a state
_MAX_UNITARY_WORK = 1 << 33  # gates times entries
_QUICK_WORK = 1 << 26  # gates times amplitudes; above this a proof is sought before Aer runs


@dataclass(frozen=True)
class Verification:
    """The outcome of :func:`verify`. It is true only if the status is ``"equal"``.

    Attributes:
        status: ``"equal"``, ``"different"`` or ``"could not check"``.
        method: What decided: ``"unitary"``, ``"statevector"``, ``"outcomes"``, ``"rotations"``,
            ``"paths"``, ``"contraction"``, ``"sparse"``, ``"observables"`` or ``None``.
        error: The operator norm of the difference, or what the method knows of it; ``None`` if it
            could not check.
        reason: Why it could not check.
        proof: Whether the verdict is certain. If not, ``"equal"`` rests on a sample: of random
            states, or of random values for the parameters.
    """

    status: Literal["equal", "different", "could not check"]
    method: str | None = None
    error: float | None = None
    reason: str = ""
    proof: bool = False

    def __bool__(self) -> bool:
        return self.status == "equal"

    def __str__(self) -> str:
        if self.error is None:
            return f"{self.status} ({self.reason})"
        kind = "proof" if self.proof else "sample"
        return f"{self.status} ({self.method}, error {self.error:.1e}, {kind})"


def verify(
    original: QuantumCircuit,
    compiled: QuantumCircuit,
    *,
    qubits_initially_zero: bool = False,
    clean_qubits: Iterable[int] = (),
    atol: float = 1e-4,
    seed: int = 0,
) -> Verification:
    """Check that two circuits are equal, global phase and transpiler layout included.

    Unbound parameters are matched by name. Qubits that only ``compiled`` has start in the zero
    state and must return to it. Circuits that end in measurements are compared by their outcomes
    if their states differ, since Qiskit drops phases before a measurement.

    Args:
        original: The reference.
        compiled: The circuit to check.
        qubits_initially_zero: Check the all-zero input only.
        clean_qubits: Qubits of ``original`` whose input is zero.
        atol: The largest error that counts as equal. The default allows for the small rotations
            that Qiskit's optimisation drops.
        seed: Fixes the random inputs and parameter values.
    """
    for name, circuit in (("original", original), ("compiled", compiled)):
        if not isinstance(circuit, QuantumCircuit):
            raise TypeError(f"{name} must be a QuantumCircuit, not {type(circuit).__name__}")
    if not 0 <= atol < math.inf:
        raise ValueError(f"atol must be a finite number, zero or more, not {atol!r}")
    everything = range(original.num_qubits)
    clean = set(everything if qubits_initially_zero else clean_qubits)
    if not clean <= set(everything):
        raise ValueError(f"clean_qubits must be indices below {original.num_qubits}")
    rng = np.random.default_rng(seed)
    names = sorted({p.name for circuit in (original, compiled) for p in circuit.parameters})
    proved = _for_all_values(original, compiled, clean, atol) if names else None
    if proved and original.num_qubits > MAX_UNITARY_QUBITS:
        return proved
    values = dict(zip(names, rng.uniform(0.2, 1.0, len(names)), strict=True))
    try:
        miter, records = miter_of(_bound(original, values), _bound(compiled, values), clean)
        result = _compare(miter, records, atol, rng, certain=not names)
    except Uncheckable as reason:
        return Verification("could not check", reason=str(reason))
    return replace(result, proof=bool(proved)) if names and result else result


def _bound(circuit: QuantumCircuit, values: dict[str, float]) -> QuantumCircuit:
    if not circuit.parameters:
        return circuit
    try:
        return circuit.assign_parameters({p: values[p.name] for p in circuit.parameters})
    except (QiskitError, ZeroDivisionError) as error:
        raise Uncheckable(f"a circuit cannot be bound: {str(error)[:200]}") from None


def _verdict(method: str, error: float, atol: float, proof: bool) -> Verification:
    if error <= atol:
        return Verification("equal", method, error, proof=proof)
    return Verification("different", method, error, proof=True)


def _watching(miter: Miter, records: RecordedWires) -> Miter | None:
    """Return the miter in which the measured bits must come back, if both circuits record alike."""
    if not records or any(a != b for a, b in records):
        return None
    return replace(miter.mirrored(), watched=frozenset(wire for wire, _ in records))


def _for_all_values(
    original: QuantumCircuit, compiled: QuantumCircuit, clean: set[int], atol: float
) -> Verification | None:
    """Prove circuits equal with their parameters unbound."""
    with suppress(Uncheckable):
        miter, records = miter_of(original, compiled, clean)
        watching = _watching(miter, records)
        for form in [miter] if records == [] else [watching, miter] if watching else []:
            if (error := by_rotations(form).high) <= min(atol, 1):
                return Verification("equal", "rotations", error, proof=True)
    return None


def _compare(
    miter: Miter, records: RecordedWires, atol: float, rng: np.random.Generator, certain: bool
) -> Verification:
    """Decide; ``certain`` says whether a proof for this miter is one for the circuits."""
    if records is None:
        return Verification("different", "outcomes", 1.0, proof=True)
    gates, width = len(miter.first) + len(miter.second), miter.width
    if width <= MAX_STATEVECTOR_QUBITS and gates << width <= _QUICK_WORK:
        result = _simulated(miter, records, atol, rng)
        if certain and not result.proof:
            return replace(result, proof=bool(_proved(_findings(miter, records, None), atol)))
        return result
    result = _proved(_findings(miter, records, rng), atol)
    if result.error is None and width <= MAX_STATEVECTOR_QUBITS:
        return _simulated(miter, records, atol, rng)
    return result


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
        if result or not records:
            return result
    return _verdict("outcomes", simulate.outcome_error(miter, records, atol, rng), atol, single)


def _findings(
    miter: Miter, records: RecordedWires, rng: np.random.Generator | None
) -> Iterator[MethodInterval]:
    """Yield bounds on the error of the states, or of the outcomes if there are measurements."""
    if not records:
        yield from findings(miter, rng)
    elif watching := _watching(miter, records):
        # A form that asks for more than equal outcomes can show no difference.
        exact = watching.zero == miter.zero
        for method, bounds in findings(watching, rng if exact else None):
            yield method, bounds if exact else ErrorInterval(high=bounds.high)
        for method, bounds in findings(miter, None):
            if bounds.low > 0.1:
                return
            yield method, ErrorInterval(high=bounds.high)


def _proved(found: Iterable[MethodInterval], atol: float) -> Verification:
    low, high = ErrorInterval()
    for method, bounds in found:
        if bounds.low > atol:
            return Verification("different", method, bounds.low, proof=True)
        if bounds.high <= atol:
            return Verification("equal", method, bounds.high, proof=True)
        low, high = max(low, bounds.low), min(high, bounds.high)
    reason = "the circuits are too wide to simulate, and too entangled for any proof"
    if high < 1:
        reason = f"the error is between {low:.1e} and {high:.1e}, and so is atol"
    return Verification("could not check", reason=reason)
