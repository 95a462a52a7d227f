"""The public API explains its parameters, and its examples run."""

import doctest
import inspect
import re
import shutil

import numpy as np
import pytest
from support import EXAMPLES

import limbseek


def public_definitions():
    """Every function, class, method and property that `limbseek.__all__` gives a user, by its dotted name."""
    found = {}
    for name in limbseek.__all__:
        item = getattr(limbseek, name)
        if callable(item):
            found[name] = item
        if inspect.isclass(item):
            for member in dir(item):
                value = inspect.getattr_static(item, member)
                function = unwrapped(value)
                if not member.startswith("_") and is_ours(function):
                    found[f"{name}.{member}"] = function
    return found


def unwrapped(member):
    """The function behind a property, a cached property, a class method or a static method."""
    for attribute in ("fget", "func", "__func__"):
        if hasattr(member, attribute):
            return getattr(member, attribute)
    return member


def is_ours(function):
    return inspect.isfunction(function) and function.__module__.startswith("limbseek.")


def written_docstring(item):
    """Dataclasses and NamedTuples with no docstring are given their signature as one, which does not count."""
    text = inspect.cleandoc(item.__doc__ or "")
    return "" if text.startswith(f"{item.__name__}(") else text


def parameters(item):
    if inspect.isclass(item) and issubclass(item, Exception) and not is_ours(item.__init__):
        return []
    return [name for name in inspect.signature(item).parameters if name not in ("self", "cls")]


DEFINITIONS = public_definitions()
WITH_EXAMPLES = [name for name, item in DEFINITIONS.items() if ">>>" in written_docstring(item)]


def test_every_kind_of_definition_is_found():
    assert {"load", "Library", "Library.open", "Library.clips", "Library.search"} <= set(DEFINITIONS)
    assert {"Library", "Library.add", "Library.search"} <= set(WITH_EXAMPLES)


@pytest.mark.parametrize("name", DEFINITIONS)
def test_a_docstring_explains_each_parameter(name):
    item = DEFINITIONS[name]
    text = written_docstring(item)
    assert text, f"{name} has no docstring"
    entries = re.findall(r"^ +\**(\w+):", text, re.MULTILINE)
    assert [parameter for parameter in parameters(item) if parameter not in entries] == []


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_an_example_runs(name, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "data/examples")
    monkeypatch.chdir(tmp_path)
    text = written_docstring(DEFINITIONS[name])
    example = doctest.DocTestParser().get_doctest(text, {"limbseek": limbseek, "np": np}, name, None, None)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(example, out=report.append).failed == 0, "".join(report)
