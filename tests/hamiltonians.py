"""Lists of Pauli terms ``(letters, qubits, coefficient)``, and circuits that apply them."""

from itertools import combinations, pairwise, product

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Pauli, SparsePauliOp


def random_terms(size, count, seed):
    """Signs, identities and repeated strings among them."""
    rng = np.random.default_rng(seed)
    labels = ["".join(rng.choice(list("IXYZ"), size)) for _ in range(count)]
    labels += [labels[0], labels[-1], "I" * size]
    return [
        (rng.choice(["", "-"]) + label, rng.uniform(-1, 1)) for label in rng.permutation(labels)
    ]


def product_matrix(terms):
    matrix = np.eye(1 << Pauli(terms[0][0]).num_qubits)
    for label, angle in terms:
        matrix = np.cos(angle) * matrix - 1j * np.sin(angle) * Pauli(label).to_matrix() @ matrix
    return matrix


def _majorana_product(modes, size):
    """Jordan-Wigner: mode ``2q`` is X on qubit ``q`` after a string of Z, and ``2q + 1`` is Y."""
    x = z = 0
    for qubit, is_y in (divmod(mode, 2) for mode in modes):
        x, z = x ^ 1 << qubit, z ^ (1 << qubit + is_y) - 1
    qubits = [q for q in range(size) if (x | z) >> q & 1]
    return "".join(" XZY"[(x >> q & 1) + 2 * (z >> q & 1)] for q in qubits), qubits


def syk(size, count, rng):
    """Some of the quartic terms of the SYK model, in the order of their modes."""
    chosen = {
        tuple(sorted(rng.choice(2 * size, 4, replace=False).tolist())) for _ in range(2 * count)
    }
    kept = sorted(map(tuple, rng.permutation(sorted(chosen))[:count].tolist()))
    return [(*_majorana_product(modes, size), rng.uniform(0.1, 0.5)) for modes in kept]


def uccsd(size, electrons, rng):
    """The single and double excitations that keep the spin, which is the parity of the orbital."""
    terms = []
    for rank in (1, 2):
        for old, new in product(
            combinations(range(electrons), rank), combinations(range(electrons, size), rank)
        ):
            if sum(q % 2 for q in old) == sum(q % 2 for q in new):
                angle = rng.uniform(0.1, 0.3)
                for kinds in (k for k in product((0, 1), repeat=2 * rank) if sum(k) % 2):
                    modes = [2 * q + kind for q, kind in zip(old + new, kinds, strict=True)]
                    terms.append((*_majorana_product(modes, size), angle))
    return terms


def chain(size, letters, rng):
    """Neighbours coupled by each of the letters, and then a field."""
    pairs = (
        [*pairwise(range(size))]
        if len(letters) == 1
        else [(q, q + 1) for q in (*range(0, size - 1, 2), *range(1, size - 1, 2))]
    )
    terms = [
        (letter * 2, list(pair), rng.uniform(0.2, 0.6)) for pair in pairs for letter in letters
    ]
    return terms + [("X", [qubit], 0.35) for qubit in range(size)]


def hubbard(rows, columns, rng):
    """The Fermi-Hubbard model on a grid, with all the orbitals of one spin first."""
    sites, terms = rows * columns, []
    bonds = [(q, q + 1) for q in range(sites) if (q + 1) % columns]
    bonds += [(q, q + columns) for q in range(sites - columns)]
    for shift, (a, b), end in product((0, sites), bonds, "XY"):
        terms.append((end + "Z" * (b - a - 1) + end, list(range(a + shift, b + shift + 1)), 0.25))
    return terms + [("ZZ", [q, q + sites], rng.uniform(0.3, 0.6)) for q in range(sites)]


def evolution(terms, time=1.0, synthesis=None):
    size = 1 + max(max(qubits) for _, qubits, _ in terms)
    circuit = QuantumCircuit(size)
    operator = SparsePauliOp.from_sparse_list(terms, size)
    circuit.append(PauliEvolutionGate(operator, time, synthesis=synthesis), range(size))
    return circuit


def ladders(terms):
    """The same as a file has it: a CX ladder for each term."""
    circuit = QuantumCircuit(1 + max(max(qubits) for _, qubits, _ in terms))
    for letters, qubits, coefficient in terms:
        gather = circuit.copy_empty_like()
        for letter, qubit in zip(letters, qubits, strict=True):
            for name in {"X": ["h"], "Y": ["sdg", "h"], "Z": []}[letter]:
                getattr(gather, name)(qubit)
        for pair in pairwise(qubits):
            gather.cx(*pair)
        circuit.compose(gather, inplace=True)
        circuit.rz(2 * coefficient, qubits[-1])
        circuit.compose(gather.inverse(), inplace=True)
    return circuit


def clifford_gates(size, count, rng):
    circuit = QuantumCircuit(size)
    for name in rng.choice(["h", "s", "sx", "y", "cx", "cz", "cy", "swap", "ecr"], count):
        width = 1 if name in ("h", "s", "sx", "y") else 2
        getattr(circuit, name)(*rng.permutation(size)[:width].tolist())
    return circuit
