"""The loop that cancels neighbouring inverses."""

import pytest

from qiskit_rucg.ir.inverses import cancel_inverses


@pytest.mark.parametrize(
    ("gates", "left"),
    [
        ("a0 b01 B01 A0", ""),
        ("a0 b1 A0", "b1"),
        ("a0 A0 a0", "a0"),
        ("a01 b1 A01", "a01 b1 A01"),
        ("a012 b2 A012", "a012 b2 A012"),
        ("a012 b3 A012", "b3"),
        ("a01 A0", "a01 A0"),
        ("a A", "a A"),
    ],
)
def test_only_neighbours_on_all_their_wires_cancel(gates, left):
    gates = gates.split()
    wires = [[int(digit) for digit in gate[1:]] for gate in gates]
    assert cancel_inverses(gates, wires, lambda a, b: a[0] == b[0].swapcase()) == left.split()
