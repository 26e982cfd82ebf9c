"""Every public function, class and method is documented in full, and its examples run."""

import doctest
import inspect
import re

import numpy as np
import pandas as pd
import pytest

import tailloss as tl


def public(module):
    for name in module.__all__:
        item = getattr(module, name)
        if inspect.ismodule(item):
            yield from public(item)
        elif inspect.isfunction(item) or inspect.isclass(item):
            yield name, item
            for member, value in vars(item).items():
                if not member.startswith("_") and inspect.isroutine(value):
                    yield f"{name}.{member}", getattr(item, member)


PUBLIC = dict(public(tl))


def section(text, title):
    found = re.search(rf"(?ms)^{title}\n-+\n(.*?)(?=^\w+\n-+$|\Z)", text)
    return found[1] if found else ""


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_has_arguments_result_and_an_example_or_reference(name):
    item = PUBLIC[name]
    text = inspect.getdoc(item)
    assert section(text, "Examples") or section(text, "References")
    if inspect.isclass(item) and issubclass(item, Exception):
        return
    listed = section(text, "Parameters") + section(text, "Attributes")
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"(?m)^\S.*", listed))))
    assert set(inspect.signature(item).parameters) - {"self"} <= documented
    assert inspect.isclass(item) or section(text, "Returns")


@pytest.mark.parametrize("name", [name for name in PUBLIC if ">>>" in (PUBLIC[name].__doc__ or "")])
def test_an_example_runs(name, monkeypatch, request):
    monkeypatch.chdir(request.config.rootpath)
    names = {"tl": tl, "np": np, "pd": pd}
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), names, name, None, 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.DocTestRunner(optionflags=flags).run(test).failed == 0
