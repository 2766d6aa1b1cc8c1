"""Fuzz the command's reader and writer of OpenQASM, guided by coverage. Needs ``atheris``.

    python -m tests.benchmarks.fuzz_openqasm [-max_total_time=180] [other libFuzzer options]

Every input must end in a circuit or in one line of refusal. A small circuit of standard gates must
also come back the same when it is written and read again. libFuzzer saves an input that fails.
"""

import re
import sys
import tempfile
from pathlib import Path
from random import Random

import atheris
import qiskit.qasm3  # noqa: F401 (loaded first, so that only the command is instrumented)

with atheris.instrument_imports(include=["qiskit_rucg"]):
    from qiskit_rucg.cli.errors import InputError
    from qiskit_rucg.cli.openqasm import export3, recorder
    from qiskit_rucg.cli.openqasm.program import loads
    from qiskit_rucg.cli.openqasm.refusals import QasmError
    from qiskit_rucg.cli.reading import parse_circuit

from ..cli import programs, test_conditions, test_openqasm

DEFAULTS = ["-max_total_time=180", "-max_len=1200", "-timeout=20", "-print_final_stats=1"]
SMALL_LIMIT = 3000
"""Of gates and of tokens, so that the time goes to many inputs and not to a few large ones."""


def seeds():
    yield from (programs.program(Random(seed)) for seed in range(10))
    yield from test_openqasm.PROGRAMS
    yield from (f"qubit q; rz({text}) q;" for text in test_openqasm.EXPRESSIONS)
    for text in (*test_openqasm.MEASURED, *test_openqasm.REFUSED):
        yield f"qubit[3] q; bit[3] c; c = measure q;\n{text}"
    yield from (f"{test_conditions.START} if ({text}) x q;" for text in test_conditions.CONDITIONS)
    yield test_openqasm.HEAD2 + "gate g(a) b { rz(a) b; } qreg q[2]; creg c[2]; if(c==1) g(1) q[0];"


def mutate(data, max_size, seed):
    """Change bytes half the time, and otherwise tokens, which gets past the grammar more often."""
    random, text = Random(seed), data.decode(errors="replace")
    if random.random() < 0.5:
        return atheris.Mutate(data, max_size)
    return programs.mutated(text, random).encode()[:max_size]


def check(data, folder):
    if data.startswith(b"QISKIT") or re.search(rb"""include\s*["'][^;]*[/\\]""", data):
        return  # QPY is Qiskit's to read, and includes stay in the empty folder
    try:
        circuit, _, declarations, _ = parse_circuit(folder / "in.qasm", data)
    except InputError as error:
        assert error.cause and "\n" not in str(error)
        return
    if circuit.num_qubits > 5 or len(circuit) > 30:
        return
    try:
        text = export3.dumps(circuit, declarations, [])
    except QasmError:
        return
    if not any(word in text for word in ("for int", "while (", "input float")):  # may never end
        assert programs.difference(loads(text), circuit, Random(0)) < 1e-6, text


def main():
    recorder.MAX_GATES = recorder.MAX_REREAD_TOKENS = SMALL_LIMIT
    with tempfile.TemporaryDirectory() as corpus, tempfile.TemporaryDirectory() as folder:
        for number, text in enumerate(seeds()):
            Path(corpus, str(number)).write_text(text, "utf-8")
        arguments = [sys.argv[0], *DEFAULTS, *sys.argv[1:], corpus]
        atheris.Setup(arguments, lambda data: check(data, Path(folder)), custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
