"""Gate calls, and the gates and subroutines that a program defines."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from qiskit.circuit import CircuitError, Operation, ParameterExpression, QuantumCircuit, Qubit

from ..limits import MAX_BITS, MAX_GATES, MAX_NESTING, TOO_MANY_BITS, TOO_MANY_GATES
from . import gates
from .expressions import ExpressionReader, QasmVariable, bits
from .recorder import ProgramRecorder, play
from .tokens import InvalidQasmError, QasmLimitError, TokenCursor, UnsupportedQasmError
from .values import QasmType, cast, real, whole

MODIFIERS = ("ctrl", "negctrl", "inv", "pow")


class JumpSignal(Exception):
    """``break``, ``continue`` or ``return``, on its way out to the loop or the subroutine."""

    def __init__(self, word: str, value: Any = None) -> None:
        self.word, self.value = word, value


class CallReader:
    """Reads definitions and calls. ``run`` runs the statement or the block at the cursor."""

    def __init__(
        self,
        tokens: TokenCursor,
        recorder: ProgramRecorder,
        values: ExpressionReader,
        run: Callable[[], None],
    ) -> None:
        self._tokens, self._recorder, self._values, self._run = tokens, recorder, values, run
        self._makers = dict(gates.KNOWN)
        self._own: dict[str, int] = {}  # the program's gates, with the size that their text shows
        self._built: dict[tuple[Any, ...], tuple[Operation, int]] = {}
        self._depth = 0
        self.in_gate = False

    def knows(self, name: str) -> bool:
        """Say whether a gate call can start with this word."""
        return name in self._makers or name in MODIFIERS

    def operand(self) -> Any:
        """Read a qubit, or several."""
        value = self._values.read()
        return value if isinstance(value, Qubit) else bits(value, Qubit)

    def call(self, name: str) -> None:
        """Read the rest of a gate call."""
        tokens = self._tokens
        states: list[bool] = []
        powers: list[Any] = []
        while name in MODIFIERS:
            arguments = tokens.listed(self._values.read, ")") if tokens.accept("(") else []
            if len(arguments) > (name != "inv") or (name == "pow" and not arguments):
                raise InvalidQasmError(f"{name} has the wrong number of arguments")
            if name in ("inv", "pow"):
                powers.append(real(arguments[0]) if arguments else -1)
            elif (count := whole((arguments or [1])[0], "a number of controls")) < 1:
                raise InvalidQasmError("a number of controls must be positive")
            elif count + len(states) > MAX_BITS:
                raise QasmLimitError(TOO_MANY_BITS)
            else:
                states += [name == "ctrl"] * count
            tokens.expect("@")
            name = tokens.name()
        if (maker := self._makers.get(name)) is None:
            raise InvalidQasmError(f"the gate {name} is not defined")
        angles = tokens.listed(self._angle, ")") if tokens.accept("(") else []
        if tokens.next == "[":
            raise UnsupportedQasmError("a gate with a duration")
        operands = tokens.listed(self.operand, ";")
        if name == "gphase" and not states:
            operands = []  # a phase on some qubits is a phase on all
        for what, given, wanted in (
            ("angle", len(angles), maker.num_params),
            ("qubit", len(operands), maker.num_qubits + len(states)),
        ):
            if given != wanted:
                raise InvalidQasmError(
                    f"{name} takes {wanted} {what}{'s' * (wanted != 1)}, not {given}"
                )
        gate, size = self._gate(name, angles) if name in self._own else (maker.build(*angles), 1)
        for exponent in reversed(powers):  # controls commute with powers, so they can come last
            size *= gates.repeats(gate, exponent)
            self._recorder.spend(0, steps=size)
            gate = gates.inverse(gate) if exponent == -1 else gates.power(gate, exponent)
        self._recorder.apply(gates.controlled(gate, states) if states else gate, operands, size)

    def _angle(self) -> Any:
        return real(self._values.read())

    def _gate(self, name: str, angles: list[Any]) -> tuple[Operation, int]:
        """Return one of the program's own gates, and how many gates it unrolls to."""
        if (found := self._built.get(key := (name, *angles))) is None:
            before = self._recorder.gates
            gate = self._makers[name].build(*angles)
            found, self._recorder.gates = (gate, max(self._recorder.gates - before, 1)), before
            if not any(isinstance(angle, ParameterExpression) for angle in angles):
                self._built[key] = found
        return found

    def _new_name(self) -> str:
        name = self._tokens.name()
        if len(self._values.scopes) > 1:
            raise InvalidQasmError("gates and subroutines must be defined at the top level")
        if name in self._own or name in self._values.subroutines:
            raise InvalidQasmError(f"{name} is already defined")
        return name

    def define_gate(self) -> None:
        """Read a definition. The file's own comes before any gate that is known by that name."""
        tokens, name = self._tokens, self._new_name()
        params = tokens.listed(tokens.name, ")") if tokens.accept("(") else []
        wires = [tokens.name()]
        while tokens.accept(",") and tokens.next != "{":
            wires.append(tokens.name())
        place, words = self._body()
        size = max(sum(self._own.get(word, 0) for word in words), words.count(";"))

        def build(*angles: Any) -> Operation:
            if size > MAX_GATES:
                raise QasmLimitError(TOO_MANY_GATES)
            body = QuantumCircuit(len(wires))
            arguments = zip([*params, *wires], [*angles, *body.qubits], strict=True)
            outer, self.in_gate = self.in_gate, True
            with self._entered(place, dict(arguments)), self._recorder.nested() as steps:
                self._run()
            self.in_gate = outer
            try:
                play(steps, body)
            except (CircuitError, KeyError):
                raise InvalidQasmError(
                    f"the gate {name} acts on qubits that are not its own"
                ) from None
            return gates.defined(name + "_" * (name in gates.RESERVED), body, angles)

        maker = gates.QasmGateMaker(build, len(params), len(wires))
        if not gates.is_standard(name, maker):
            self._makers[name] = maker
            self._own[name] = size

    def define_subroutine(self) -> None:
        """Read a ``def``. Each call is replaced by its body."""
        tokens, name = self._tokens, self._new_name()
        tokens.expect("(")
        params = tokens.listed(self._parameter, ")")
        result = self._values.kind() if tokens.accept("->") else None
        place, _ = self._body()

        def call(*arguments: Any) -> Any:
            if len(arguments) != len(params):
                raise InvalidQasmError(
                    f"{name} takes {len(params)} arguments, not {len(arguments)}"
                )
            with self._entered(place, {}):
                for (kind, local), value in zip(params, arguments, strict=True):
                    if kind.name == "qubit":
                        self._values.declare(local, value)
                    else:
                        self._values.declare(local, cast(kind, value), kind)
                try:
                    self._run()
                except JumpSignal as jump:
                    if jump.word != "return":
                        raise
                    return jump.value if result is None else cast(result, jump.value)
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
    def _entered(self, place: int, arguments: dict[str, Any]) -> Iterator[None]:
        """Go to a body, where only its arguments and the global names can be seen."""
        if self._depth >= MAX_NESTING:
            raise QasmLimitError(f"calls are nested over the limit of {MAX_NESTING} deep")
        self._recorder.go_round()
        outer = self._values.scopes
        self._values.scopes = [outer[0], {name: QasmVariable(v) for name, v in arguments.items()}]
        self._depth += 1
        with self._tokens.visiting(place):
            yield
        self._depth -= 1
        self._values.scopes = outer
