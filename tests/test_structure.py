"""Imports run one way, the public names are documented, and every example in the docs runs."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import qiskit_rucg

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
LAYERS = [
    *("qiskit_internals", "verification", "algebra", "patterns", "ir", "target", "synthesis"),
    *("library", "analysis", "rewrites", "routing", "compiler"),
    *("transpiler", "explanation", "cli"),
]
FORBIDDEN = {
    "algebra": {"qiskit_internals", "qiskit"},
    "patterns": {"qiskit_internals", "qiskit"},
    "routing": {"rewrites"},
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


def test_no_type_name_is_defined_twice():
    names = Counter()
    for path in (ROOT / "qiskit_rucg").rglob("*.py"):
        for node in ast.parse(path.read_text("utf-8")).body:
            if isinstance(node, ast.ClassDef):
                names[node.name.lstrip("_")] += 1
            elif isinstance(node, ast.AnnAssign) and ast.unparse(node.annotation) == "TypeAlias":
                names[node.target.id.lstrip("_")] += 1
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []


def test_no_modules_import_each_other_in_a_circle():
    paths = (ROOT / "qiskit_rucg").rglob("*.py")
    graph = {".".join(p.relative_to(ROOT).with_suffix("").parts): set(imports(p)) for p in paths}
    assert len(list(TopologicalSorter(graph).static_order())) > len(graph) > 100
