"""The pages of the manual, and the examples on them."""

import io
import os
import re
from contextlib import redirect_stdout
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
TUTORIALS = [page for page in PAGES if page.parent.name == "tutorials"]
EXAMPLE = re.compile(r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", re.DOTALL)
"""Some code; and what it prints, if a ``text`` block comes straight after it."""


def run_examples(text, folder):
    """Run a page's examples in order. Return what each prints, beside what the page shows."""
    names, found, before = {}, [], Path.cwd()
    os.chdir(folder)
    try:
        for code, shown in EXAMPLE.findall(text):
            with redirect_stdout(io.StringIO()) as printed:
                exec(code, names)
            found.append((printed.getvalue(), shown))
    finally:
        os.chdir(before)
    return found


def without_figures(output):
    """Keep the words, such as ``True`` and ``equal``, which no version of Qiskit may change."""
    return re.findall(r"[A-Za-z_]+|^[01]+$", output, re.MULTILINE)
