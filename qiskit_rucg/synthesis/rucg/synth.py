"""Restricted uniformly controlled gates over any target group.

The controls are the first qubits, then come the targets, then any ancillas.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from qiskit.circuit import QuantumCircuit

from ...algebra import gf2
from ...ir.depth import cost_of
from ...ir.gate_list import GateList
from ...patterns import arguments
from ...patterns.polynomial import PhasePolynomial, PolynomialBuilder
from ...patterns.shapes import QubitPair
from ...target.setting import Setting
from ..controlled.conjunction import conjugate
from ..diagonals.candidates import polynomial_gates
from ..parity_networks.catalogue import list_networks
from ..parity_networks.gray import gray_path, gray_star
from ..parity_networks.schedule import compact_network
from ..parity_networks.trees import copy_tree
from ..table import pattern_gates
from .frequencies import (
    Rucg,
    Targets,
    add_controlled,
    checked_rucg,
    diagonalise_rucg,
    frequencies,
    nonzero_frequencies,
)
from .groups import PhaseGroup, TargetGroup

_DEPTH = Setting("depth")


def frequency_vector(targets: Targets, group: TargetGroup | None = None) -> Any:
    """Return the frequency vector ``Y`` of an rUCG: the element that acts for each parity.

    ``Y[0]`` always acts, and ``Y[w]`` acts when the controls in the mask ``w`` have odd parity.
    A dense table takes time ``O(n 2**n)``. Sparse targets need no table.

    Args:
        targets: ``2**n`` elements, or a map from tuples of controls (``~q`` if open) to elements.
        group: Their group; real numbers by default.

    Returns:
        A list for dense targets; for sparse ones, a dictionary from masks to non-zero elements.

    Raises:
        ValueError: The length is not a power of two, or a target is not in the group.

    References:
        Lemmas 2 and 3 of Xu et al., https://arxiv.org/abs/2512.08675.
    """
    rucg = checked_rucg(targets, group or PhaseGroup(), None)
    if rucg.controls is None:
        return [rucg.group._value(element) for element in frequencies(rucg).values()]
    return {mask: rucg.group._value(element) for mask, element in nonzero_frequencies(rucg).items()}


def _visits(
    masks: Iterable[int], cx_pairs: Sequence[QubitPair], held: list[int]
) -> Iterator[tuple[int | None, int, int]]:
    """Yield ``(control, wire, mask)`` for each wire at the start, then for each CX pair.

    ``mask`` is the wanted parity that the wire then holds for the first time, or else zero.
    """
    left = set(masks)
    starts: list[tuple[int | None, int]] = [(None, wire) for wire in range(len(held))]
    for control, wire in [*starts, *cx_pairs]:
        if control is not None:
            held[wire] ^= held[control]
        yield control, wire, held[wire] if held[wire] in left else 0
        left.discard(held[wire])


def size_circuit(rucg: Rucg, ancilla: bool = False) -> QuantumCircuit:
    """Return the Gray-path circuit of checked targets."""
    n, group, terms = rucg.num_controls, rucg.group, nonzero_frequencies(rucg)
    circuit = QuantumCircuit(rucg.num_qubits + ancilla)
    targets = list(range(n, rucg.num_qubits))
    if 0 in terms:
        circuit.append(group.unitary(group._value(terms.pop(0))), targets, copy=False)
    cx_pairs = gray_path(terms, rucg.num_qubits) if ancilla else gray_star(terms)
    held = gf2.identity(n) + [0] * (circuit.num_qubits - n)
    for control, wire, mask in _visits(terms, cx_pairs, held):
        if control is not None:
            circuit.cx(control, wire)
        if mask:
            circuit.append(
                group.controlled(group._value(terms[mask])), [wire, *targets], copy=False
            )
    return circuit


def synth_rucg_size(
    targets: Targets,
    group: TargetGroup | None = None,
    *,
    num_controls: int | None = None,
    ancilla: bool = False,
) -> QuantumCircuit:
    """Build an rUCG from singly controlled gates ``U(a)`` along a Gray path.

    A dense gate takes at most ``2**n - 1`` controlled-U, one U and ``2**n - 2`` CX. A ``k``-sparse
    one takes one controlled-U for each parity of weight up to ``k``, and under two CX each. The
    controls are the first qubits.

    Args:
        targets: ``2**n`` elements, or a map from tuples of controls (``~q`` if open) to elements.
        group: Their group. Without one, the targets are commuting unitary matrices.
        num_controls: For sparse targets; by default, as many as they name.
        ancilla: Walk on one clean ancilla, leaving the controls untouched; ``2**n`` CX.

    Raises:
        ValueError: The table has the wrong length, a control is out of range, or the matrices are
            not unitary or do not commute.

    References:
        Theorems 2 and 3 of Xu et al., https://arxiv.org/abs/2512.08675.
    """
    return size_circuit(checked_rucg(targets, group, num_controls), bool(ancilla))


def synth_rucg_depth(
    targets: Targets,
    group: TargetGroup | None = None,
    *,
    num_controls: int | None = None,
    num_ancillas: int = 0,
) -> QuantumCircuit:
    """Build an rUCG with ``n`` controls and ``T`` parities in depth ``O(T / n)``.

    Without ancillas, controls and targets share one parity network in the targets' eigenbasis. With
    them, the targets are copied once, and the controlled diagonals of one layer of the controls'
    network act on different copies. Both save the paper's factor ``log n``. The controls are the
    first qubits.

    Args:
        targets: ``2**n`` elements, or a map from tuples of controls (``~q`` if open) to elements.
        group: Their group. Without one, the targets are commuting unitary matrices.
        num_controls: For sparse targets; by default, as many as they name.
        num_ancillas: Clean ancillas: none, or at least one for each target qubit.

    Raises:
        ValueError: The table has the wrong length, a control is out of range, or the matrices are
            not unitary or do not commute; there are too few ancillas; or a group of your own has
            unbound elements or more than 10 qubits.

    References:
        Lemma 8 and Theorems 6 to 9 of Xu et al., https://arxiv.org/abs/2512.08675.

    Example:
        >>> from qiskit_rucg import RotationGroup
        >>> synth_rucg_depth({(0, 1): 0.3, (~2,): 0.5}, RotationGroup("y")).num_qubits
        4
    """
    rucg = checked_rucg(targets, group, num_controls)
    if not arguments.whole_number(num_ancillas, "num_ancillas"):
        return pattern_gates(diagonalise_rucg(rucg), _DEPTH).to_circuit()
    _require(num_ancillas, rucg.group.num_qubits, "one copy of the targets")
    return _on_copies(rucg, num_ancillas).to_circuit()


def synth_shared_target(
    elements: Sequence[Any], group: TargetGroup | None = None, *, num_ancillas: int = 0
) -> QuantumCircuit:
    """Apply ``U(elements[j])`` under control ``j``, for all ``n`` controls, in depth ``O(log n)``.

    Without ancillas, each ``U(a)`` must be a product of one-qubit gates in the eigenbasis. A target
    qubit then costs about ``4n`` CX, in depth ``4 log2 n``.

    Args:
        elements: One for each control. The controls are the first qubits.
        group: Their group. Without one, the elements are commuting unitary matrices.
        num_ancillas: With ``(n - 1) m`` clean ancillas for ``m`` target qubits, any group will do.

    Raises:
        ValueError: There are too few ancillas, or the matrices are not unitary or do not commute.

    References:
        Lemmas 8 and 9 of Xu et al., https://arxiv.org/abs/2512.08675.
    """
    rucg = checked_rucg({(j,): element for j, element in enumerate(elements)}, group, None)
    needed = (rucg.num_controls - 1) * rucg.group.num_qubits
    if arguments.whole_number(num_ancillas, "num_ancillas"):
        _require(num_ancillas, needed, "a copy of the targets for each further control")
        return _on_copies(rucg, num_ancillas).to_circuit()
    pattern = diagonalise_rucg(rucg)
    n, polynomial = rucg.num_controls, pattern.polynomial
    if any((mask >> n).bit_count() > 1 for mask in polynomial.angles):
        _require(0, needed, "targets that are not products of one-qubit gates")
    layers: dict[int, dict[int, Any]] = {}
    for mask, angle in polynomial.angles.items():
        layers.setdefault(mask >> n, {})[mask] = angle
    body = GateList(rucg.num_qubits)
    body.phases.append(polynomial.phase)
    for angles in layers.values():
        body.extend(polynomial_gates(PhasePolynomial(rucg.num_qubits, angles), _DEPTH))
    basis = GateList(rucg.num_qubits)
    basis.extend(pattern_gates(pattern.basis, _DEPTH), pattern.wires)
    return conjugate(basis, body).to_circuit()


def _require(given: int, needed: int, purpose: str) -> None:
    if given < needed:
        raise ValueError(f"too few ancillas: {needed} are needed for {purpose}, not {given}")


def _on_copies(rucg: Rucg, num_ancillas: int) -> GateList:
    n, m, terms = rucg.num_controls, rucg.group.num_qubits, nonzero_frequencies(rucg)
    entry, body = (GateList(rucg.num_qubits + num_ancillas) for _ in range(2))
    if not terms:
        return body
    form = rucg.group._eigenform(list(terms.values()))
    polynomials = dict(zip(terms, form.polynomials, strict=True))
    count = min(1 + num_ancillas // m, max(n, 1)) if m else 1
    copies = [list(range(n + i * m, n + (i + 1) * m)) for i in range(count)]
    entry.extend(pattern_gates(form.basis, _DEPTH), copies[0])
    for wires in zip(*copies[::-1], strict=True):
        entry.network(copy_tree(wires))
    if 0 in terms:
        body.extend(polynomial_gates(polynomials[0], _DEPTH), copies[0])
    wide = [mask for mask in terms if mask & (mask - 1)]
    options = [network.cx_pairs for network in list_networks(wide, n, _DEPTH)] if wide else [[]]
    cx_pairs = compact_network(min(options, key=lambda option: cost_of(option, n).depth), n)
    uses = 0
    for control, wire, mask in _visits(terms, cx_pairs, gf2.identity(n)):
        if control is not None:
            body.cx(control, wire)
        if mask:
            builder = PolynomialBuilder(m + 1)
            add_controlled(builder, 1, polynomials[mask], 1)
            body.extend(polynomial_gates(builder.build(), _DEPTH), [wire, *copies[uses % count]])
            uses += 1
    return conjugate(entry, body)
