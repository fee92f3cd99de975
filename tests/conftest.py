import math

import pytest

import netdesign as nd
from netdesign.runtime import compilation, supervision
from netdesign.runtime.kernel import is_compiled


@pytest.fixture
def compiled():
    nd.warm_up()


@pytest.fixture
def interpreted(monkeypatch):
    """Run the kernels as Python, where an index out of bounds or an overflow is an error."""
    was_compiled = is_compiled()
    endless = supervision._Patience(math.inf, 1 << 60, math.inf)
    monkeypatch.setattr(supervision, "_IF_CACHED", endless)
    monkeypatch.setattr(supervision, "_IF_NOT_CACHED", endless)
    compilation.use_compiled(False)
    yield
    compilation.use_compiled(was_compiled)


@pytest.fixture(params=["interpreted", "compiled"])
def both_forms(request):
    request.getfixturevalue(request.param)
    return request.param
