import sys

import pytest

from coastcover.core.mesh.delaunay import BACKENDS, backend
from coastcover.tests.core.coasts import assert_safe, example, planned


@pytest.mark.parametrize("coast", ["schoinousa", "salamina"])
def test_both_back_ends_give_plans_of_about_one_length(use_backend, coast):
    site, fleet, options = example(coast)
    lengths_m = []
    for name in BACKENDS:
        use_backend(name)
        result, _ = planned(site, fleet, options)
        assert_safe(result, site)
        lengths_m.append(result.flights.length_m)
    assert lengths_m[0] == pytest.approx(lengths_m[1], rel=0.03)


def test_triangle_is_chosen_unless_it_does_not_load(monkeypatch, tmp_path):
    pytest.importorskip("triangle")
    assert backend.__wrapped__() is BACKENDS["triangle"]
    (tmp_path / "triangle.py").write_text("raise ValueError('numpy.dtype size changed')")
    monkeypatch.syspath_prepend(tmp_path)
    for name in ("triangle", "coastcover.core.mesh.backends.triangle"):
        monkeypatch.delitem(sys.modules, name)
    assert backend.__wrapped__() is BACKENDS["qhull"]
