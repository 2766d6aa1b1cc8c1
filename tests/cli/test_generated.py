"""Generated programs: the reader agrees with ``qasm3.loads``, and damage gets one clear line."""

from pathlib import Path
from random import Random

import pytest
from qiskit import qasm3

from qiskit_rucg.cli.errors import InputError
from qiskit_rucg.cli.openqasm.program import loads
from qiskit_rucg.cli.reading import parse_circuit

from .programs import difference, mutated, program


@pytest.mark.parametrize("seed", range(25))
def test_the_reader_agrees_with_qiskits_importer(seed):
    text = program(random := Random(seed))
    ours, theirs = loads(text), qasm3.loads(text)
    assert max(difference(ours, theirs, random) for _ in range(2)) < 1e-9, text


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_program_is_read_or_refused_in_one_line(seed):
    random, causes = Random(seed), []
    for _ in range(150):
        try:
            parse_circuit(Path("in"), mutated(program(random), random).encode())
        except InputError as error:
            causes.append(error.cause)
    assert 100 < len(causes) < 150
    assert [
        c for c in causes if "\n" in c or not ("line " in c or "OpenQASM" in c or "include" in c)
    ] == []
