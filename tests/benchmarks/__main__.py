"""Measure everything, and rewrite the tables and plots of the manual.

python -m tests.benchmarks [--only TOPIC ...]

A topic is a module of this folder with a function ``sections``.
"""

import argparse
from importlib import import_module
from pathlib import Path

from .tables import fill


def main():
    paths = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    topics = [path.stem for path in paths if "\ndef sections(" in path.read_text("utf-8")]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=topics, default=topics)
    for topic in parser.parse_args().only:
        for key, text in import_module(f".{topic}", __package__).sections().items():
            fill(key, text)


if __name__ == "__main__":
    main()
