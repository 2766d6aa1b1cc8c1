"""The manual as a site: ``sphinx-build -W docs build/html``."""

from importlib import metadata

project = "qiskit-rucg"
release = metadata.version(project)

extensions = [
    "myst_parser",
    "qiskit_sphinx_theme",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.viewcode",
]
exclude_patterns = ["README.md"]  # index.rst includes it
myst_heading_anchors = 3

autoclass_content = "both"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented"
napoleon_use_ivar = True

html_theme = "qiskit-ecosystem"
html_title = f"{project} {release}"
html_show_copyright = False
