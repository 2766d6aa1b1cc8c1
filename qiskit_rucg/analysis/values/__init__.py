"""The Boolean value that each wire holds, gate by gate. docs/logic.md describes the analysis."""
