"""Every public name explains its arguments and has an example, and every example runs."""

import doctest
import importlib
import inspect
import re

import pytest

import rmplate as rm
from examples import at_hand
from helpers import ROOT

MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(ROOT.glob("rmplate/**/*.py"))
    if ">>>" in path.read_text(encoding="utf-8")
]


@pytest.mark.slow
@pytest.mark.parametrize("module", MODULES)
def test_examples(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner, report = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS), []
    for test in doctest.DocTestFinder().find(importlib.import_module(module), globs=at_hand()):
        runner.run(test, out=report.append)
    assert runner.tries and not runner.failures, "".join(report)


def explained(docstring):
    """The names under `Args` in a Google-style docstring."""
    entries = "".join(re.findall(r"^Args:\n((?: .*\n?)+)", inspect.cleandoc(docstring), re.M))
    return set(re.findall(r"^    \*{0,2}(\w+):", entries, re.M))


def arguments(function):
    return {name for name in inspect.signature(function).parameters if name[0] != "_"} - {"self"}


def is_made_by_users(item):
    models = rm.Plate, rm.PlateMesh, rm.Section, rm.Support, rm.Load, rm.Mass, rm.Method
    return inspect.isfunction(item) or issubclass(item, models) or "Args:" in item.__doc__


@pytest.mark.parametrize("name", rm.__all__)
def test_a_public_name_has_its_arguments_and_an_example(name):
    item = getattr(rm, name)
    assert re.search(r"Example:\n +>>> ", item.__doc__ or ""), f"{name} has no example"
    if is_made_by_users(item):
        with_bases = [one.__doc__ or "" for one in getattr(item, "__mro__", [item])]
        assert arguments(item) - set().union(*map(explained, with_bases)) == set()
        assert explained(item.__doc__) - arguments(item) == set()


@pytest.mark.parametrize("name", [n for n in rm.__all__ if inspect.isclass(getattr(rm, n))])
def test_public_methods_explain_their_arguments(name):
    kind, lacking = getattr(rm, name), []
    for label, method in inspect.getmembers(kind, inspect.isroutine):
        ours = (getattr(method, "__module__", None) or "").startswith("rmplate")
        internal = label[0] == "_" or (kind is rm.PlateMesh and f"`{label}`" not in kind.__doc__)
        if ours and not internal and callable(method):
            words = set(re.findall(r"\w+", inspect.getdoc(method) or ""))
            if not words or arguments(method) - words:
                lacking.append(label)
    assert lacking == []
