import importlib.util

import pytest

BACK_ENDS = ["numpy", "numba"] if importlib.util.find_spec("numba") else ["numpy"]


@pytest.fixture(params=BACK_ENDS)
def back_end(request, monkeypatch):
    """Run a test once on each back end that is installed."""
    monkeypatch.setenv("GEOPP_BACKEND", request.param)
    return request.param
