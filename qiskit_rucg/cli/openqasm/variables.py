"""Declarations and assignments, of which measurement is one."""

from __future__ import annotations

from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit, Measure, Parameter, QuantumRegister, Qubit

from .expressions import SEQUENCES, StatementPart, bits
from .operators import COMPARISONS, PRECEDENCE
from .refusals import InvalidQasmError, UnsupportedQasmError
from .values import QasmType, RunTimeValue, is_measured, truth, whole

_COMPOUND = {f"{symbol}=" for symbol in PRECEDENCE} - set(COMPARISONS)


class VariableReader(StatementPart):
    """Reads the statements that make or change a named value."""

    def qubits(self) -> None:
        """Read the rest of ``qubit[2] q;``."""
        size, name = self._values.size(), self._tokens.name()
        self._register(QuantumRegister, name, size)
        self._tokens.expect(";")

    def old_register(self, kind: type) -> None:
        """Read the rest of ``qreg q[2];`` or ``creg c[2];``."""
        self._register(kind, self._tokens.name(), self._values.size())
        self._tokens.expect(";")

    def _register(self, kind: type, name: str, size: int | None) -> Any:
        """Bits that are local to a block become global, under a name of their own."""
        self._scopes.check_free(name)
        if kind is QuantumRegister and not self._scopes.is_global:
            raise InvalidQasmError("qubits must be declared at the top level")
        label = name if self._scopes.is_global else self._recorder.fresh_name(name)
        self._scopes.declare(name, made := self._recorder.declare(kind, label, size))
        return made

    def declaration(self, word: str, qualifier: str = "") -> None:
        """Read the rest of a classical declaration, after the first word of its type."""
        tokens, values = self._tokens, self._values
        kind, shape = self._type(word)
        name = tokens.name()
        has_value = tokens.accept("=")
        value = values.read() if has_value and tokens.next != "measure" else None
        if value is not None:
            value = self._cast(kind, shape, value)
        if word == "bit" and is_measured(value):
            raise UnsupportedQasmError("copying measured bits to other bits")
        if word == "bit" and qualifier != "const" and (value is None or not truth(value)):
            if value is not None and None in self._scopes.loops:
                raise UnsupportedQasmError("clearing bits in a loop that stays a loop")
            made = self._register(ClassicalRegister, name, kind.size)
            if has_value and value is None and tokens.accept("measure"):
                return self.measure(made)
            return tokens.expect(";")
        if has_value and value is None:
            raise UnsupportedQasmError(f"measuring into a variable of type {word}")
        if qualifier == "const" and (value is None or is_measured(value)):
            raise InvalidQasmError(f"the constant {name} needs a value that is known beforehand")
        if qualifier == "output" or (word == "bit" and not qualifier and self._scopes.is_global):
            self._recorder.note(f"{name} is worked out as it is read, and is not in the result")
        self._scopes.declare(name, value, None if qualifier == "const" or shape else kind)
        tokens.expect(";")

    def _type(self, word: str) -> tuple[QasmType, list[int]]:
        """Return the type of the elements, and the sizes of the dimensions if it is an array."""
        tokens, values = self._tokens, self._values
        if word != "array":
            return values.kind(word), []
        tokens.expect("[")
        kind = values.kind()
        tokens.expect(",")
        if not (shape := [whole(size, "a size") for size in tokens.listed(values.read, "]")]):
            raise InvalidQasmError("an array needs a size")
        return kind, shape

    def _cast(self, kind: QasmType, shape: list[int], value: Any) -> Any:
        if not shape:
            return self._values.rules.cast(kind, value)
        if type(value) is not list or len(value) != shape[0]:
            raise InvalidQasmError(f"expected an array of {shape[0]} elements")
        if any(map(is_measured, value)):
            raise UnsupportedQasmError("an array of measured values")
        self._recorder.work(len(value))
        return [self._cast(kind, shape[1:], item) for item in value]

    def input(self) -> None:
        """Read the rest of ``input float a;``."""
        kind, name = self._values.kind(), self._tokens.name()
        if kind.name not in ("float", "angle"):
            raise UnsupportedQasmError(f"an input of type {kind.name}")
        if not self._scopes.is_global:
            raise InvalidQasmError("inputs must be declared at the top level")
        if kind.name == "angle":
            self._recorder.note(f"{name} becomes a float, which is not rounded or wrapped at 2π")
        self._scopes.declare(name, Parameter(name))
        self._recorder.inputs.append(name)
        self._tokens.expect(";")

    def alias(self) -> None:
        """Read the rest of a ``let``. An alias is no register of the circuit."""
        tokens, name = self._tokens, self._tokens.name()
        tokens.expect("=")
        parts = [self._values.read()]
        while tokens.accept("++"):
            parts.append(self._values.read())
        value = [bit for p in parts for bit in (p if isinstance(p, SEQUENCES) else [p])]
        self._recorder.work(len(value))
        if not any(all(isinstance(bit, kind) for bit in value) for kind in (Qubit, Clbit)):
            raise UnsupportedQasmError("an alias of anything but qubits or the circuit's bits")
        if len(set(value)) < len(value):
            raise InvalidQasmError("an alias names a bit twice")
        self._scopes.declare(name, parts[0] if len(parts) == 1 else value)
        tokens.expect(";")

    def assignment(self, name: str) -> None:
        """Read the rest of an assignment to a declared name."""
        tokens, variable = self._tokens, self._scopes.find(name)
        assert variable is not None
        if variable.kind is None and is_measured(variable.value):
            target = self._values.indexed(variable.value)
            if isinstance(target, RunTimeValue) or not (
                tokens.accept("=") and tokens.accept("measure")
            ):
                raise UnsupportedQasmError("assigning anything but a measurement to bits")
            return self.measure(target)
        if variable.kind is None or tokens.next == "[":
            raise UnsupportedQasmError(
                "assigning to a constant, a loop index, an array or part of a number"
            )
        if (symbol := tokens.take()) != "=" and symbol not in _COMPOUND:
            raise InvalidQasmError(f"expected an assignment to {name}")
        if tokens.next == "measure":
            raise UnsupportedQasmError(f"measuring into {name}, which holds a value of its own,")
        if variable.block is not self._recorder.block:
            raise UnsupportedQasmError(
                "an assignment that depends on a measurement, or is in a box or a very long loop,"
            )
        rules, value = self._values.rules, self._values.read()
        if symbol != "=":
            value = rules.binary(symbol[:-1], self._scopes.value(name, variable), value)
        self._scopes.assign(variable, rules.cast(variable.kind, value))
        tokens.expect(";")

    def measure(self, target: Any = None) -> None:
        """Read the rest of a measurement. One that names no bits gets new ones."""
        recorder, qubits = self._recorder, bits(self._values.read(), Qubit)
        if target is None and self._tokens.accept("->"):
            target = self._values.read()
        elif target is None:
            target = recorder.declare(ClassicalRegister, recorder.fresh_name("meas"), len(qubits))
        self._tokens.expect(";")
        operands = [qubits, bits(target, Clbit)]
        recorder.overwrite(operands[1])
        if len(qubits) == len(operands[1]) == 1:
            operands = [operand[0] for operand in operands]
        recorder.apply(Measure(), operands)
