"""The examples in the package's docstrings give what they show."""

import doctest
import importlib
import os
import pkgutil

import pytest

import risgrpc


def docstrings_with_examples():
    names = [module.name for module in pkgutil.walk_packages(risgrpc.__path__, "risgrpc.") if ".v1" not in module.name]
    modules = [importlib.import_module(name) for name in names]
    return [found for module in modules for found in doctest.DocTestFinder().find(module) if found.examples]


def run(docstring, names):
    """Gives the names that the examples have defined."""
    docstring.globs = dict(names)
    failed, tried = doctest.DocTestRunner().run(docstring, clear_globs=False)
    assert failed == 0 < tried
    return docstring.globs


@pytest.fixture(scope="module")
def shared_names(risgrpc_bin, client):
    """Those of the package's own docstring, with a client that is still open."""
    (introduction,) = doctest.DocTestFinder(recurse=False).find(risgrpc)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", str(risgrpc_bin.parent), prepend=os.pathsep)
        yield run(introduction, {}) | {"client": client}


@pytest.mark.parametrize("docstring", docstrings_with_examples(), ids=lambda docstring: docstring.name)
def test_the_example(docstring, shared_names, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    run(docstring, shared_names)


def test_every_call_of_the_client_has_an_example():
    calls = {name for name in vars(risgrpc.Client) if not name.startswith("_")}

    assert {name for name in calls if ">>>" not in getattr(risgrpc.Client, name).__doc__} == {"close"}
