from importlib.util import find_spec

import pytest

from coastcover.core.mesh import delaunay


@pytest.fixture
def use_backend(monkeypatch):
    def use_backend(name):
        if name == "triangle" and not find_spec("triangle"):
            pytest.skip("Triangle has no wheel for this system")
        monkeypatch.setattr(delaunay, "backend", lambda: delaunay.BACKENDS[name])

    return use_backend


@pytest.fixture(params=delaunay.BACKENDS)
def each_backend(request, use_backend):
    use_backend(request.param)
