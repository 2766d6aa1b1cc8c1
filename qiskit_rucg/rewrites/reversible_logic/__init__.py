"""The rewrite that rests on the values which wires hold. docs/logic.md describes it."""
