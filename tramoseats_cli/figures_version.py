"""The last version of tsadj that gives other figures than the version before it.

Raising it makes a batch compute every series again, under its stored model.
"""

FIGURES_VERSION = "1.0.0"
