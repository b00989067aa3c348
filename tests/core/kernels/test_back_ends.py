"""The type checker sees the NumPy kernels, so the compiled ones must take the same arguments."""

import inspect
import re
from importlib import import_module

import pytest

from tests.support import ROOT

SOURCE = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "geopp").rglob("*.py"))
CALLED = sorted(set(re.findall(r"\b([a-z]+)_kernels\.([a-z]\w+)", SOURCE)))


@pytest.mark.parametrize(("module", "kernel"), CALLED)
def test_both_back_ends_name_the_same_arguments(module, kernel):
    module = module if module in ("network", "relabel") else f"{module}s"
    plain, compiled = (
        inspect.signature(getattr(import_module(f"geopp.core.kernels.{kind}.{module}"), kernel))
        for kind in ("plain", "compiled")
    )
    assert list(plain.parameters) == list(compiled.parameters)
