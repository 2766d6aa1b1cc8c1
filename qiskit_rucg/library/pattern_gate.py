"""The base of the package's gates."""

from __future__ import annotations

import abc

from qiskit.circuit import Gate

from ..patterns.base import Pattern
from ..qiskit_internals import export_with
from ..synthesis.table import pattern_gates
from ..target.setting import Setting
from .export import exportable


class PatternGate(Gate):
    """A gate that can say what it computes, so that a pass need not work it out."""

    @abc.abstractmethod
    def _pattern(self) -> Pattern | None:
        """Return the pattern on the gate's own wires; ``None`` if only its definition tells."""

    def _define(self) -> None:
        pattern = self._pattern()
        assert pattern is not None
        self.definition = pattern_gates(pattern, Setting()).to_circuit()


export_with(PatternGate, exportable)
