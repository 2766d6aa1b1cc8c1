"""Bounds on the largest difference between two circuits' expectation values, from all zeros.

An expectation value is linear in the terms of its observable, so each term is settled by itself:
exactly, by simulating the circuits or the term's light cones; or within twice the distance between
the outcomes of measuring it, since its eigenvalues lie between -1 and 1.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np
from qiskit.quantum_info import SparseObservable, SparsePauliOp

from . import gates as g
from .alignment import ProgramPair
from .branches import FULL_WORK, QUICK_WORK, BranchSet, BranchSimulator
from .deferral import build_miter
from .gates import MiterGate, Uncheckable, WireUnitary
from .light_cone import LightCones
from .miter import ErrorInterval, Miter
from .mps_bounds import simulate_halves
from .observables import BASIS_OF_LETTER, ObservableTerm
from .outcomes import find_outcome_bounds
from .programs import ProgramStep
from .proofs import MethodInterval

_TO_Z = dict(zip("XYZ", g.TO_Z, strict=True))
_MATRICES = {
    letter: SparsePauliOp.from_sparse_observable(SparseObservable(letter)).to_matrix()
    for letter in BASIS_OF_LETTER
}
_MAX_PROOFS = 8  # groups of terms for which a proof is sought

TermFactors = tuple[tuple[int, str], ...]
"""The qubit and the letter of each factor of a term."""


def find_expectation_bounds(
    pair: ProgramPair,
    observables: list[list[ObservableTerm]],
    atol: float,
    rng: np.random.Generator | None,
) -> Iterator[MethodInterval]:
    """Yield what each check shows; without ``rng``, skip those that simulate."""
    gaps = _TermGaps(observables)
    if rng is not None:
        with suppress(Uncheckable):
            gaps.simulate_programs(pair, QUICK_WORK)
    yield "expectations", gaps.bound_error()
    with suppress(Uncheckable):
        miter = _join_unread(pair)
        cones = [LightCones(own, miter.width) for own in miter.circuits] if rng is not None else []
        if cones:
            gaps.simulate_cones(cones, QUICK_WORK)
            yield "light cone", gaps.bound_error()
            with suppress(Uncheckable):
                gaps.simulate_mps(miter, atol)
            yield "mps", gaps.bound_error()
        for group in _group_by_basis(gaps.list_unknown())[:_MAX_PROOFS]:
            for method in gaps.prove_group(miter, group, atol):
                yield method, gaps.bound_error()
        if cones:
            gaps.simulate_cones(cones, FULL_WORK // max(len(gaps.list_unknown()), 1))
            yield "light cone", gaps.bound_error()
    if rng is not None:
        gaps.simulate_programs(pair, FULL_WORK)
        yield "expectations", gaps.bound_error()


def _join_unread(pair: ProgramPair) -> Miter:
    """Return the miter of programs whose classical bits nobody reads."""
    return build_miter(pair._replace(num_bits=0), keeps_state=True)[0]


class _TermGaps:
    """What is known of the difference in each term's expectation value."""

    def __init__(self, observables: list[list[ObservableTerm]]) -> None:
        self._observables = [
            [(tuple(zip(on, letters, strict=True)), c) for letters, on, c in terms if on]
            for terms in observables
        ]
        self._sizes = {term: ErrorInterval() for terms in self._observables for term, _ in terms}
        self._values: dict[TermFactors, tuple[float, float]] = {}  # each with its error
        self._scale = max(sum(abs(c) for _, c in terms) for terms in self._observables) or 1.0

    def list_unknown(self) -> list[TermFactors]:
        return [term for term in self._sizes if term not in self._values]

    def bound_error(self) -> ErrorInterval:
        low = high = 0.0
        for terms in self._observables:
            known = [(c, *self._values[term]) for term, c in terms if term in self._values]
            total = abs(sum(c * value for c, value, _ in known))
            noise = sum(abs(c) * error for c, _, error in known)
            rest = [(abs(c), self._sizes[term]) for term, c in terms if term not in self._values]
            parts = [(total - noise, total + noise), *((c * s.low, c * s.high) for c, s in rest)]
            most = sum(upper for _, upper in parts)
            low, high = max(low, max(map(sum, parts)) - most), max(high, most)
        return ErrorInterval(low, high)

    def simulate_programs(self, pair: ProgramPair, work: int) -> None:
        self._simulate(self.list_unknown(), pair.programs, pair.width, work, 0.0)

    def simulate_cones(self, cones: list[LightCones], work: int) -> None:
        for term in self.list_unknown():
            ours, theirs = (own.cut((q, BASIS_OF_LETTER[x]) for q, x in term) for own in cones)
            if ours is None or theirs is None:
                continue
            width = max(ours.width, theirs.width)
            if len(ours.gates) + len(theirs.gates) << width <= work:
                programs = [(cone.gates, cone.wires) for cone in (ours, theirs)]
                with suppress(Uncheckable):
                    self._simulate([term], programs, width, work, ours.error + theirs.error)

    def simulate_mps(self, miter: Miter, atol: float) -> None:
        ours, theirs = simulate_halves(miter, atol / self._scale)
        for term in self.list_unknown():
            factors = {qubit: _MATRICES[letter] for qubit, letter in term}
            gap = ours.compute_expectation(factors) - theirs.compute_expectation(factors)
            self._values[term] = gap, 2 * (ours.error + theirs.error)

    def _simulate(
        self,
        terms: list[TermFactors],
        programs: Sequence[tuple[Sequence[ProgramStep], Sequence[int] | Mapping[int, int]]],
        width: int,
        work: int,
        error: float,
    ) -> None:
        simulator = BranchSimulator(width, work)
        states = [(simulator.run([*steps], (), np.ones(1)), ends) for steps, ends in programs]
        for term in terms:
            ours, theirs = (
                _compute_expectation(state, tuple((ends[q], letter) for q, letter in term))
                for state, ends in states
            )
            self._values[term] = ours - theirs, 2 * (error + simulator.error)

    def prove_group(self, miter: Miter, group: list[TermFactors], atol: float) -> Iterator[str]:
        """Narrow the bounds of terms that share a basis, and yield each method that was tried."""
        bases = {qubit: BASIS_OF_LETTER[letter] for term in group for qubit, letter in term}
        gates: list[MiterGate] = [WireUnitary((q,), _TO_Z[basis]) for q, basis in bases.items()]
        readings = [(gates, list(bases), False)]
        if len(group) == 1 and all(letter in _TO_Z for _, letter in group[0]):
            last, *others = bases  # a single Pauli string is just the parity of its bits
            parity = gates + [gate for qubit in others for gate in g.build_cx(qubit, last)]
            readings = [*readings[: len(others)], (parity, [last], True)]
        limit = atol / (2 * self._scale)
        for closing, wires, is_exact in readings:
            first, second = miter.first + closing, g.invert_gates(closing) + miter.second
            closed = Miter(first, second, miter.width, miter.zero)
            records = [(wire, wire) for wire in wires]
            for method, (low, high) in find_outcome_bounds(closed, records, limit, None):
                for term in group:
                    found = ErrorInterval(2 * low if is_exact else 0.0, 2 * high)
                    self._sizes[term] = self._sizes[term].intersect(found)
                yield method
                if high <= limit:
                    return


def _compute_expectation(state: BranchSet, term: TermFactors) -> float:
    tensor = state.tensor
    for wire, letter in term:
        if wire in state.live:
            axis = state.live.index(wire)
            tensor = np.moveaxis(np.tensordot(_MATRICES[letter], tensor, (1, axis)), 0, axis)
        else:
            tensor = tensor * _MATRICES[letter].diagonal()[state.memory[:, wire], None]
    return float(np.vdot(state.tensor, tensor).real)


def _group_by_basis(terms: list[TermFactors]) -> list[list[TermFactors]]:
    """Put each term in the first group that measures its qubits in its bases, or not at all."""
    groups: list[tuple[dict[int, str], list[TermFactors]]] = []
    for term in terms:
        own = {qubit: BASIS_OF_LETTER[letter] for qubit, letter in term}
        for bases, members in groups:
            if all(bases.get(qubit, basis) == basis for qubit, basis in own.items()):
                bases.update(own)
                members.append(term)
                break
        else:
            groups.append((own, [term]))
    return [members for _, members in groups]
