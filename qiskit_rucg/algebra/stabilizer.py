"""The global phase of a Clifford circuit, which its tableau forgets."""

from __future__ import annotations

from . import gf2
from .angles import EIGHTH, count_eighths
from .paulis import CliffordFrame, Pauli, PauliRotation, multiply_paulis


class PhasedStabilizerState:
    """A stabilizer state with its phase, in the CH form of Bravyi and others (arXiv 1808.00128).

    It is ``exp(i pi eighths / 4) C H**turned |bits>``, for a circuit ``C`` that fixes the zero
    state. It starts as the zero state.
    """

    def __init__(self, size: int) -> None:
        self._frame = CliffordFrame(range(size))
        self._turned = self._bits = self._eighths = 0

    def phase(self) -> float:
        """Return the phase of a state that has come back to zero."""
        if self._turned or self._bits:
            raise RuntimeError("the Clifford gates do not multiply to the identity")
        return self._eighths % 8 * EIGHTH

    def apply(self, name: str, wires: tuple[int, ...]) -> None:
        """Apply a Clifford gate."""
        if name == "h":
            self._add(self._frame.xs[wires[0]], self._frame.zs[wires[0]])
        elif name == "x":
            self._bits, k = self._image(self._frame.xs[wires[0]])
            self._eighths += 2 * k
        else:
            self._frame.apply(name, wires)

    def rotate(self, rotation: PauliRotation) -> None:
        """Apply a rotation by a multiple of a quarter turn."""
        k = count_eighths(rotation.angle)
        assert k is not None and k % 2 == 0
        for _ in range(abs(k) // 2):
            pauli = (0, 0, rotation.pauli()[2] + (3 if k > 0 else 1))
            for rows, mask in ((self._frame.xs, rotation.x), (self._frame.zs, rotation.z)):
                for wire in gf2.bits(mask):
                    pauli = multiply_paulis(pauli, rows[wire])
            self._add((0, 0, 0), pauli)

    def _image(self, pauli: Pauli) -> tuple[int, int]:
        """Return the bits and the power of i that a string gives, between ``C`` and H."""
        x, z, k = pauli
        swapped = (x ^ z) & self._turned
        signs = (x & z & self._turned).bit_count() + ((z ^ swapped) & self._bits).bit_count()
        return self._bits ^ x ^ swapped, k + 2 * signs

    def _add(self, first: Pauli, second: Pauli) -> None:
        """Apply the sum of two such strings, over the square root of two."""
        (bits, k), (other, turns) = self._image(first), self._image(second)
        if bits == other:
            self._bits = bits
            self._eighths += 2 * k + (1 if (turns - k) % 4 == 1 else -1)
            return
        apart = bits ^ other
        pivot = 1 << (apart & ~self._turned or apart).bit_length() - 1
        if bits & pivot:
            bits, k, turns = other, turns, k
        turns = (turns - k) % 4
        self._eighths += 2 * k
        was_turned = self._turned & pivot
        if was_turned and turns % 2:
            self._eighths += 2 - turns
            turns = 4 - turns
        self._absorb(pivot, apart ^ pivot, bool(turns % 2))
        self._bits = bits | pivot * (turns >> 1)
        self._turned = self._turned & ~pivot | pivot * (not was_turned or turns % 2)

    def _absorb(self, pivot: int, rest: int, quarter: bool) -> None:
        """Put before ``C`` the gates that confine a superposition to the pivot, and perhaps S."""
        plain, turned = rest & ~self._turned, rest & self._turned
        inward, touched = self._turned & pivot, rest | pivot
        xs, zs = self._frame.xs, self._frame.zs
        for wire, (x, z, k) in xs.items() if rest or quarter else ():
            if not (x | z) & touched:
                continue
            odd = (x & turned).bit_count() & 1
            if inward:  # CX from the rest
                x, z = x ^ pivot * odd, z ^ (rest if z & pivot else 0)
            else:  # CX to the plain wires, CZ with the turned ones
                z ^= pivot * (odd ^ (z & plain).bit_count() & 1)
                if x & pivot:
                    x, z, k = x ^ plain, z ^ turned, k + 2 * odd
            if quarter and x & pivot:
                z, k = z ^ pivot, k + 3
            xs[wire] = x, z, k & 3
        # The images of Z have no X, so only the CX gates move them.
        source, change = (pivot, rest) if inward else (plain, pivot)
        for wire, (_, z, k) in zs.items() if source and change else ():
            if (z & source).bit_count() & 1:
                zs[wire] = 0, z ^ change, k
