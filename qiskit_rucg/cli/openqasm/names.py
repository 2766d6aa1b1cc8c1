"""Which registers a written file declares, and under which names."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence

from qiskit.circuit import Bit, Register


def partition(
    bits: Sequence[Bit], registers: Iterable[Register]
) -> Iterator[tuple[Register | None, Sequence[Bit]]]:
    """Split the bits, in their order, into whole registers and bits that stand alone.

    A register that is not such a stretch is an alias, and is not declared.
    """
    starting: dict[Bit, list[Register]] = {}
    for register in registers:
        if len(register):
            starting.setdefault(register[0], []).append(register)
    bits, at = list(bits), 0
    while at < len(bits):
        fitting = (r for r in starting.get(bits[at], ()) if list(r) == bits[at : at + len(r)])
        found = next(fitting, None)
        stretch = bits[at : at + (1 if found is None else len(found))]
        yield found, stretch
        at += len(stretch)


class QasmNames:
    """Gives out names. The user's own stay as they are, if the language allows that.

    Args:
        wanted: The user's names, which no other name may take.
        reserved: The names of keywords, constants and gates.
        first: The characters that may start a name, as in a regular expression.
        prefix: Goes before a name that has other characters.
        notes: Where each change to a name of the user's is told.
    """

    def __init__(
        self,
        wanted: Iterable[str],
        reserved: Collection[str],
        first: str,
        prefix: str,
        notes: list[str],
    ) -> None:
        self._wanted, self._taken = set(wanted), set(reserved)
        self._first, self._prefix, self._notes = first, prefix, notes
        self._serial: dict[str, int] = {}

    def own(self, name: str) -> str:
        """Return the name to write for one of the user's."""
        if self._valid(name) == name and name not in self._taken:
            self._taken.add(name)
            return name
        new = self.fresh(name)
        self._notes.append(f"{name} is written as {new}, since OpenQASM cannot give it that name")
        return new

    def fresh(self, stem: str) -> str:
        """Return a name like this one that nothing else has."""
        name = stem = self._valid(stem)
        while name in self._taken or name in self._wanted:
            self._serial[stem] = self._serial.get(stem, -1) + 1
            name = f"{stem}_{self._serial[stem]}"
        self._taken.add(name)
        return name

    def _valid(self, name: str) -> str:
        plain = re.sub(f"[^{self._first}A-Z0-9_]", "_", name)
        return (
            plain if plain == name and re.match(f"[{self._first}]", name) else self._prefix + plain
        )
