"""Circuits of logic, and what the tests do with them."""

from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister

from qiskit_rucg import LogicSynthesis

from ...reference import cost, rewritten


def sandwich(compute, act):
    return compute.compose(act).compose(compute.inverse())


def ladder(controls, ancillas=QuantumRegister):
    """Nielsen and Chuang's ladder around a controlled Ry."""
    work = ancillas(controls - 1, "work")
    circuit = QuantumCircuit(QuantumRegister(controls, "data"), work, QuantumRegister(1, "out"))
    act = circuit.copy()
    for i in range(controls - 1):
        circuit.ccx(i + 1, work[i - 1] if i else 0, work[i])
    act.cry(0.7, work[-1], -1)
    return sandwich(circuit, act)


def clean_ladder(controls):
    return ladder(controls, AncillaRegister)


def barenco(controls):
    """An X under many controls on borrowed qubits, in ``4 (controls - 2)`` Toffolis."""
    circuit = QuantumCircuit(2 * controls - 1)
    rungs = [(i + 2, controls + i, controls + i + 1) for i in range(controls - 2)]
    for own in (rungs, rungs[:-1]):
        for wires in [*own[::-1], (0, 1, controls), *own]:
            circuit.ccx(*wires)
    return circuit


def swap_test(pairs):
    circuit = QuantumCircuit(2 * pairs + 1)
    circuit.h(0)
    for wire in range(1, pairs + 1):
        circuit.cswap(0, wire, wire + pairs)
    circuit.h(0)
    return circuit


def convolution(degree):
    circuit = QuantumCircuit(3 * degree)
    for i in range(degree):
        for j in range(degree):
            circuit.ccx(i, degree + j, 2 * degree + (i + j) % degree)
    return circuit


def flag(controls, state=None):
    compute, act = QuantumCircuit(controls + 2), QuantumCircuit(controls + 2)
    compute.mcx(list(range(controls)), controls, ctrl_state=state)
    act.cry(0.7, controls, controls + 1)
    return sandwich(compute, act)


def lookup(bits, rng):
    """A random table onto one qubit, which is used and then cleared."""
    compute, act = QuantumCircuit(bits + 2), QuantumCircuit(bits + 2)
    for address in rng.permutation(1 << bits)[: (1 << bits - 1) - 1].tolist():
        compute.mcx(list(range(bits)), bits, ctrl_state=address)
    act.cry(0.7, bits, bits + 1)
    return sandwich(compute, act)


def improved(circuit, objective="count", clean=(), **options):
    """Run the pass and check it; return the cost, a ``cry`` as two gates, and the patterns."""
    result, records = rewritten(circuit, LogicSynthesis(objective, **options), clean)
    return cost(result.decompose(["cry", "ccx"])), {record.pattern for record in records}
