"""The algorithms that choose what to buy, each behind the protocol in `problem/engine.py`."""
