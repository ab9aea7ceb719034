"""The modules of the package import each other in one direction only."""

import ast
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import tramoseats_cli

PACKAGE = Path(tramoseats_cli.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}
# Adjustment.summary() and the notebook view load their renderers when they are called.
EXEMPT = {
    ("tramoseats_cli.adjustment", "tramoseats_cli.reports.text"),
    ("tramoseats_cli.adjustment", "tramoseats_cli.reports.pages.series_page"),
}


def imports_of(path: Path) -> Iterator[str]:
    """Yield each module that the file imports, be it at the top, inside a function or under TYPE_CHECKING."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parts = list(path.relative_to(PACKAGE.parent).parts[: -node.level]) if node.level else []
            source = ".".join([*parts, node.module] if node.module else parts)
            for alias in node.names:
                submodule = f"{source}.{alias.name}"
                yield submodule if submodule in MODULES else source


def test_the_modules_have_no_import_cycle():
    graph = {
        module: {other for other in imports_of(path) if (module, other) not in EXEMPT}
        for module, path in MODULES.items()
    }
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))


LAYERS = [
    {"errors", "limits", "lazy", "stored", "figures_version", "dates", "series", "journal", "components", "spec"},
    *({name} for name in ("kernels", "arima", "regressors", "diagnostics", "tramo", "seats", "methods")),
    {"final", "review", "adjustment", "pipeline"},
    *({name} for name in ("aggregates", "revision", "monitoring", "inputs", "studies", "reports", "running")),
    *({name} for name in ("batch", "workspaces", "cli", "__main__")),
]


def test_packages_import_only_from_the_layers_above():
    def rank(module):
        return next(index for index, layer in enumerate(LAYERS) if module.split(".")[1] in layer)

    inner = MODULES.keys() - {"tramoseats_cli"}
    imports = {(module, other) for module in inner for other in imports_of(MODULES[module]) if other in inner}
    assert {(module, other) for module, other in imports if rank(other) > rank(module)} == EXEMPT
