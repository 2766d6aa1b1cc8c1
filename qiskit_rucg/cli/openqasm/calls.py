"""Gate calls, and the gates and subroutines that a program defines."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from qiskit.circuit import Gate, Operation, ParameterExpression, QuantumCircuit, Qubit

from ..limits import MAX_BITS, MAX_NESTING, TOO_MANY_BITS
from . import gates
from .expressions import StatementPart, bits
from .recorder import play
from .refusals import InvalidQasmError, QasmLimitError, UnsupportedQasmError
from .tokens import KEYWORDS, MODIFIERS, is_pragma
from .values import QasmType, known_real, whole

MAX_TOKENS_A_CALL = 60
"""Longer calls are not deferred, so that the limit on gates also bounds the reading of them."""
_MAX_PROBED_GATES = 1000
_GATE_TOKENS = 25
"""Making a definition, or multiplying by a small gate, takes as long as reading this many."""
_MAY_VARY = (KEYWORDS | {":"}) - {"ctrl", "negctrl", "inv", "gphase"}


class JumpSignal(Exception):
    """``break``, ``continue`` or ``return``, on its way out to the loop or the subroutine."""

    def __init__(self, word: str, value: Any = None) -> None:
        self.word, self.value = word, value


class _FileGate(NamedTuple):
    """A gate that the program defines.

    Attributes:
        maker: Builds it.
        place: Where its definition ends. Only later text can call it.
        size: How many gates it unrolls to, if its text tells.
    """

    maker: gates.QasmGateMaker
    place: int
    size: int | None


@dataclass(eq=False)
class CallReader(StatementPart):
    """Reads definitions and calls."""

    _own: dict[str, _FileGate] = field(default_factory=dict)
    _defined: set[str] = field(default_factory=set)
    _built: dict[tuple[Any, ...], tuple[Operation, int]] = field(default_factory=dict)
    _depth: int = 0

    def knows(self, name: str) -> bool:
        """Say whether a gate call can start with this word."""
        return name in self._own or name in gates.KNOWN or name in MODIFIERS

    def holds_only_calls(self, words: list[str]) -> bool:
        """Say whether these tokens make as many gates each time, and change nothing else."""
        return len(words) <= MAX_TOKENS_A_CALL * max(words.count(";"), 1) and not any(
            word in _MAY_VARY
            or word.endswith("=")
            or is_pragma(word)
            or word in self._values.subroutines
            or (word in self._own and self._own[word].size is None)
            for word in set(words)
        )

    def operand(self) -> Any:
        """Read a qubit, or several."""
        value = self._values.read()
        found = value if isinstance(value, Qubit) else bits(value, Qubit)
        own = self._scopes.gate_qubits
        if own is not None and not all(qubit in own for qubit in bits(found, Qubit)):
            raise InvalidQasmError("a gate acts on qubits that are not its own")
        return found

    def call(self, name: str) -> None:
        """Read the rest of a gate call."""
        tokens = self._tokens
        name, states, powers = self._modifiers(name)
        own = self._own.get(name)
        own = own if own and own.place <= tokens.place else None
        if (maker := own.maker if own else gates.KNOWN.get(name)) is None:
            raise InvalidQasmError(f"the gate {name} is not defined")
        angles = tokens.listed(self._values.angle, ")") if tokens.accept("(") else []
        if tokens.next == "[":
            raise UnsupportedQasmError("a gate with a duration")
        operands = tokens.listed(self.operand, ";")
        if name == "gphase":
            del operands[len(states) :]  # a phase on some qubits is a phase on all
        for what, given, wanted in (
            ("angle", len(angles), maker.num_params),
            ("qubit", len(operands), maker.num_qubits + len(states)),
        ):
            if given != wanted:
                plural = "s" * (wanted != 1)
                raise InvalidQasmError(f"{name} takes {wanted} {what}{plural}, not {given}")

        def modified() -> tuple[Operation, int]:
            gate, size = self._own_gate(name, angles) if own else (maker.build(*angles), 1)
            if not own and type(gate) is Gate:  # one of Braket's, whose definition was just made
                self._recorder.work(2 * _GATE_TOKENS)
            for exponent in reversed(powers):  # controls commute with powers, so they come last
                gate, size = self._power(gate, size, exponent)
            return gates.controlled(gate, states) if states else gate, size

        if own and own.size and set(powers) <= {-1}:
            self._recorder.apply(lambda: modified()[0], operands, own.size)
        else:
            gate, size = modified()
            self._recorder.apply(gate, operands, size)

    def _modifiers(self, name: str) -> tuple[str, list[bool], list[float]]:
        """Return the gate's name, the state in which each control acts, and the exponents."""
        tokens = self._tokens
        states: list[bool] = []
        powers: list[float] = []
        while name in MODIFIERS:
            read = self._values.angle if name == "pow" else self._values.read
            arguments = tokens.listed(read, ")") if tokens.accept("(") else []
            if len(arguments) > (name != "inv") or (name == "pow" and not arguments):
                raise InvalidQasmError(f"{name} has the wrong number of arguments")
            if name in ("inv", "pow"):
                powers.append(known_real(arguments[0], "an exponent") if arguments else -1)
            elif (count := whole((arguments or [1])[0], "a number of controls")) < 1:
                raise InvalidQasmError("a number of controls must be positive")
            elif count + len(states) > MAX_BITS:
                raise QasmLimitError(TOO_MANY_BITS)
            else:
                states += [name == "ctrl"] * count
            if len(powers) > MAX_NESTING:
                raise QasmLimitError(f"powers are nested over the limit of {MAX_NESTING} deep")
            tokens.expect("@")
            name = tokens.name()
        return name, states, powers

    def _power(self, gate: Operation, size: int, exponent: float) -> tuple[Operation, int]:
        """Return a power of a gate that unrolls to ``size`` gates, and what that unrolls to."""
        copies = gates.repeats(gate, exponent)
        with self._recorder.prepaid():
            self._recorder.spend(size * copies)
        if exponent % 1:
            entries = 4 ** min(gate.num_qubits, gates.MAX_ROOT_QUBITS)
            self._recorder.work((size + 1) * (_GATE_TOKENS + entries // _GATE_TOKENS) + entries)
        else:
            self._recorder.work(copies - 1 + _GATE_TOKENS * (size - 1) * (exponent < 0))
        made = gates.inverse(gate) if exponent == -1 else gates.power(gate, exponent)
        return made, max(size * copies, 1)

    def _own_gate(self, name: str, angles: list[Any]) -> tuple[Operation, int]:
        """Return one of the program's own gates, and how many gates it unrolls to."""
        if (found := self._built.get(key := (name, *angles))) is None:
            with self._recorder.prepaid():
                found = self._own[name].maker.build(*angles), max(self._recorder.gates, 1)
            if not any(isinstance(angle, ParameterExpression) for angle in angles):
                self._built[key] = found
        return found

    def _new_name(self) -> str:
        name = self._tokens.name()
        if not self._scopes.is_global:
            raise InvalidQasmError("gates and subroutines must be defined at the top level")
        if name in self._defined or name in KEYWORDS:
            raise InvalidQasmError(f"{name} is already defined")
        self._defined.add(name)
        return name

    def define_gate(self) -> None:
        """Read a definition. The file's own comes before any gate that is known by that name."""
        tokens, name = self._tokens, self._new_name()
        params = tokens.listed(tokens.name, ")") if tokens.accept("(") else []
        wires = [tokens.name()]
        while tokens.accept(",") and tokens.next != "{":
            wires.append(tokens.name())
        place, words = self._body()

        def build(*angles: Any) -> Operation:
            self._recorder.work(_GATE_TOKENS)
            body = QuantumCircuit(len(wires))
            with self._entered(place, list(body.qubits)), self._recorder.nested() as statements:
                for local, value in zip([*params, *wires], [*angles, *body.qubits], strict=True):
                    self._scopes.declare(local, value)
                self._run()
                play(statements, body)
            return gates.defined(name + "_" * (name in gates.RESERVED), body, angles)

        maker, size = gates.QasmGateMaker(build, len(params), len(wires)), None
        if self.holds_only_calls(words):
            starts = pairwise(words)
            called = (word for before, word in starts if before in "{};@" and word in self._own)
            size = max(words.count(";") + sum((self._own[w].size or 1) - 1 for w in called), 1)
        with self._recorder.prepaid():
            is_standard = (size or 0) <= _MAX_PROBED_GATES and gates.is_standard(name, maker)
        if not is_standard:
            self._own[name] = _FileGate(maker, tokens.place, size)

    def define_subroutine(self) -> None:
        """Read a ``def``. Each call is replaced by its body."""
        tokens, name = self._tokens, self._new_name()
        tokens.expect("(")
        params = tokens.listed(self._parameter, ")")
        result = self._values.kind() if tokens.accept("->") else None
        place, _ = self._body()
        cast = self._values.rules.cast

        def call(*arguments: Any) -> Any:
            if tokens.place < place:
                raise InvalidQasmError(f"{name} is used before it is defined")
            if len(arguments) != len(params):
                raise InvalidQasmError(
                    f"{name} takes {len(params)} arguments, not {len(arguments)}"
                )
            passed = [
                _sized_qubits(kind, value) if kind.name == "qubit" else cast(kind, value)
                for (kind, _), value in zip(params, arguments, strict=True)
            ]
            with self._entered(place, self._scopes.gate_qubits):
                for (kind, local), value in zip(params, passed, strict=True):
                    self._scopes.declare(local, value, None if kind.name == "qubit" else kind)
                try:
                    self._run()
                except JumpSignal as jump:
                    if (result is None) != (jump.value is None):
                        raise InvalidQasmError(f"{name} must return what it declares") from None
                    return result and cast(result, jump.value)
            return None

        self._values.subroutines[name] = call

    def _parameter(self) -> tuple[QasmType, str]:
        if self._tokens.accept("qreg"):
            name = self._tokens.name()
            return QasmType("qubit", self._values.size()), name
        return self._values.kind(), self._tokens.name()

    def _body(self) -> tuple[int, list[str]]:
        place = self._tokens.place
        if self._tokens.next != "{":
            raise self._tokens.unexpected("'{'")
        return place, self._tokens.skip_statement()

    @contextmanager
    def _entered(self, place: int, gate_qubits: list[Qubit] | None) -> Iterator[None]:
        """Go to a body, and come back."""
        if self._depth >= MAX_NESTING:
            raise QasmLimitError(f"calls are nested over the limit of {MAX_NESTING} deep")
        self._recorder.work(_GATE_TOKENS)
        self._depth += 1
        try:
            with self._scopes.body({}, gate_qubits), self._tokens.visiting(place):
                yield
        finally:
            self._depth -= 1


def _sized_qubits(kind: QasmType, value: Any) -> Any:
    qubits = bits(value, Qubit)
    if len(qubits) != (1 if kind.size is None else kind.size):
        raise InvalidQasmError(f"{len(qubits)} qubits are passed as {kind}")
    return qubits[0] if kind.size is None else qubits
