"""The manual as a site: ``sphinx-build -W docs build/html``."""

import inspect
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
autodoc_inherit_docstrings = False
napoleon_use_ivar = True

html_theme = "qiskit-ecosystem"
html_title = f"{project} {release}"
html_show_copyright = False


def _constructor_signature(app, what, name, obj, options, signature, returns):
    """Show a pass's own arguments, which Qiskit's metaclass hides."""
    if what != "class" or signature != "(*args, **kwargs)":
        return None
    _, *own = inspect.signature(obj.__init__).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in own])), None


def setup(app):
    app.connect("autodoc-process-signature", _constructor_signature)
