"""Connected components."""

import numpy as np

from netdesign.model.arrays import Ints


def components(count: int, tail: Ints, head: Ints) -> Ints:
    """For each of `count` nodes, the least node that these pairs connect it to."""
    least = np.arange(count, dtype=np.int64)
    while (apart := least[tail] != least[head]).any():
        tail, head = least[tail[apart]], least[head[apart]]
        np.minimum.at(least, np.maximum(tail, head), np.minimum(tail, head))
        while (least[least] != least).any():
            least = least[least]
    return least
