import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ergomyo.acquisition.live.ring import Ring


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(1, 30)), min_size=1, max_size=20))
def test_the_ring_holds_the_latest_samples(steps):
    ring, history = Ring(1, 16), [np.nan] * 16
    for lost, count in steps:
        first = len(history) - 16 + lost
        history += [np.nan] * lost + list(range(first, first + count))
        ring.put(first, np.array([history[-count:]]))
        assert np.array_equal(ring.latest(16)[0], history[-16:], equal_nan=True)
