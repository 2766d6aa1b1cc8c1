"""Random circuits of nested control flow with early exits, and their outcomes on Aer."""

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit.classical import expr, types
from qiskit_aer import AerSimulator

_WIDTHS = {"x": 1, "t": 1, "cx": 2, "cz": 2, "swap": 2, "ccx": 3, "cswap": 3}


def random_loops(size, seed, with_variable=False):
    """The gates map basis states to basis states, so there is just one right outcome.

    Aer cannot run the circuits that have a variable.
    """
    rng = np.random.default_rng(seed)
    flags, out = ClassicalRegister(2, "flags"), ClassicalRegister(size, "out")
    circuit = QuantumCircuit(QuantumRegister(size), flags, out)
    kept = circuit.add_var("kept", expr.lift(0, types.Uint(2))) if with_variable else None

    def gates():
        for name in rng.choice(list(_WIDTHS), rng.integers(1, 6)):
            getattr(circuit, name)(*rng.permutation(size)[: _WIDTHS[name]].tolist())

    def condition():
        bit = flags[int(rng.integers(2))]
        circuit.measure(int(rng.integers(size)), bit)
        if kept is not None:
            circuit.store(kept, flags)
            return expr.less(kept, 2)
        return (bit, int(rng.integers(2))) if rng.random() < 0.7 else (flags, int(rng.integers(4)))

    def block(depth):
        gates()
        for _ in range(rng.integers(1, 3) if depth else 0):
            if rng.random() < 0.25:
                loop(depth - 1)
            elif rng.random() < 0.25:
                with circuit.if_test(condition()) as otherwise:
                    block(depth - 1)
                with otherwise:
                    gates()
            else:
                with circuit.if_test(condition()):
                    if rng.random() < 0.5:
                        gates()
                    circuit.break_loop() if rng.random() < 0.5 else circuit.continue_loop()
            gates()

    def loop(depth):
        with circuit.for_loop(range(int(rng.integers(2, 4)))):
            block(depth)

    circuit.x(np.flatnonzero(rng.random(size) < 0.6).tolist() or 0)
    gates()
    loop(2)
    circuit.measure(range(size), out)
    return circuit


def outcomes(circuit):
    return set(AerSimulator(seed_simulator=1).run(circuit, shots=4).result().get_counts())
