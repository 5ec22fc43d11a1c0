"""The package's parts depend on each other in one direction."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import risgrpc

ROOT = Path(risgrpc.__file__).parent
# A part may import only those before it.
PARTS = ["v1", "_errors", "_enums", "_layout", "_plots", "_model", "_transport", "_calls", "_clients", "_old_pickles"]


def module_name(path):
    return ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__")


def imported_names(path):
    """Also those of imports inside functions, and of imports only for type checkers."""
    package = module_name(path.with_name("__init__.py"))
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{source}.{alias.name}" for alias in node.names)


def import_graph():
    """For each module of the package, those of the package that it imports."""
    paths = {module_name(path): path for path in ROOT.rglob("*.py")}
    graph = {}
    for module, path in paths.items():
        sources = {name if name in paths else name.rpartition(".")[0] for name in imported_names(path)}
        graph[module] = sources & paths.keys()
    return graph


def rank(module):
    return len(PARTS) if module == "risgrpc" else PARTS.index(module.split(".")[1])


def test_there_is_no_import_circle():
    order = list(TopologicalSorter(import_graph()).static_order())  # It raises an error that shows a circle.

    assert order.index("risgrpc._model.network") < order.index("risgrpc._clients.blocking") < order.index("risgrpc")


def test_each_part_imports_only_those_before_it():
    imports = [(module, source) for module, sources in import_graph().items() for source in sources]

    assert ("risgrpc._model.results", "risgrpc._plots.solve") in imports
    assert [(module, source) for module, source in imports if rank(source) > rank(module)] == []
