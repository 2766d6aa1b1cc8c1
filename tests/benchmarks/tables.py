"""Markdown tables, and the marked places in the manual where they go."""

import re
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def table(head, rows):
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def fill(key, text):
    """Put the text between ``<!-- key -->`` and ``<!-- /key -->``, on whichever page has those."""
    marks = f"<!-- {key} -->", f"<!-- /{key} -->"
    (page,) = [page for page in DOCS.rglob("*.md") if marks[0] in page.read_text("utf-8")]
    new = "\n".join([marks[0], text, marks[1]])
    old = page.read_text("utf-8")
    page.write_text(re.sub(".*".join(marks), lambda _: new, old, flags=re.S), "utf-8")
