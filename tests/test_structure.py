"""Imports run one way, the public names are documented, and every example in the docs runs."""

import ast
import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

import qiskit_rucg

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
LAYERS = [
    *("qiskit_internals", "algebra", "patterns", "synthesis", "library", "detection"),
    *("verification", "logic", "clifford_t", "machine", "device"),
    *("transpiler", "explanation", "cli"),
]
FORBIDDEN = {
    "algebra": {"qiskit_internals", "qiskit"},
    "patterns": {"qiskit_internals", "qiskit"},
    "detection": {"synthesis"},
    "verification": {"algebra", "patterns", "synthesis", "library", "detection"},
}


def imports(path):
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield resolve_name("." * node.level + (node.module or ""), package)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize(
    "layer", [path.parent.name for path in ROOT.glob("qiskit_rucg/*/__init__.py")]
)
def test_imports_run_one_way(layer):
    paths = list((ROOT / "qiskit_rucg" / layer).rglob("*.py"))
    used = {name.removeprefix("qiskit_rucg.").split(".")[0] for p in paths for name in imports(p)}
    assert paths
    assert not used & {*LAYERS[LAYERS.index(layer) + 1 :], *FORBIDDEN.get(layer, ())}


def test_the_api_page_lists_exactly_the_public_names():
    listed = re.findall(r"^\| `(\w+)\(", (ROOT / "docs/api.md").read_text("utf-8"), re.MULTILINE)
    assert sorted(listed) == sorted(qiskit_rucg.__all__)
    assert all(getattr(qiskit_rucg, name).__doc__ for name in listed)
    assert not hasattr(qiskit_rucg, "Setting")


def test_the_tests_that_the_docs_name_exist():
    sources = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    named = re.findall(r"`(test_\w+)`", (ROOT / "docs/constructions.md").read_text("utf-8"))
    assert len(named) > 20
    assert [name for name in named if f"def {name}(" not in sources] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, capsys):
    """A ``text`` block straight after an example is what it prints."""
    text, names = page.read_text("utf-8"), {}
    for code, output in re.findall(
        r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", text, re.DOTALL
    ):
        exec(code, names)
        assert capsys.readouterr().out == output
    for link in re.findall(r"\]\(([\w/.]+)[#)]", text):
        assert (page.parent / link).exists()
