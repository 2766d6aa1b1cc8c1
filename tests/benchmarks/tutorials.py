"""Run the tutorials, which draw their own pictures, and write down what they print."""

from ..manual import EXAMPLE, TUTORIALS, run_examples


def _refresh(page):
    text = page.read_text("utf-8")
    outputs = (printed for printed, _ in run_examples(text, page.parent))

    def with_output(example):
        printed = next(outputs)
        return f"```python\n{example[1]}```" + f"\n\n```text\n{printed}```" * bool(printed)

    page.write_text(EXAMPLE.sub(with_output, text), "utf-8")


def sections():
    for page in TUTORIALS:
        _refresh(page)
    return {}
