"""Counts the calls in which a function had some effect. Between kernels, this works only interpreted."""

import inspect


def spy(monkeypatch, seen, owner, name, counts=lambda: True):
    """Add to `seen[name]` each call that `counts`, whose parameters name the call's arguments or its `result`."""
    original = getattr(owner, name)
    signature, wanted = inspect.signature(original), inspect.signature(counts).parameters
    assert set(wanted) <= {*signature.parameters, "result"}

    def watched(*args, **kwargs):
        result = original(*args, **kwargs)
        known = {**signature.bind(*args, **kwargs).arguments, "result": result}
        seen[name] += bool(counts(**{each: known[each] for each in wanted}))
        return result

    monkeypatch.setattr(owner, name, watched)
