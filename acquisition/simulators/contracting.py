"""A simulated subject who sits still, and tenses one muscle when asked to."""

from collections.abc import Sequence

import numpy as np

from ...analysis.model import Array, Channel, Kind
from ...analysis.model.anatomy import Muscle

SIZES = {Kind.EMG: 180.0, Kind.MMG: 0.4}
"""RMS, in the µV and m/s² that all simulators send."""
NEIGHBOURS_SHARE = 0.3


def contraction(channels: Sequence[Channel], muscle: Muscle, first: int, count: int) -> Array:
    """(samples, channels) to add to those at rest. The channels are the simulator's own, whatever a rig calls them."""
    shares = [
        1.0 if Muscle.of(own) == muscle else NEIGHBOURS_SHARE * muscle.works_with(Muscle.of(own)) for own in channels
    ]
    sizes = [SIZES.get(channel.kind, 0.0) for channel in channels]
    return np.multiply(shares, sizes) * np.random.default_rng(first).standard_normal((count, len(channels)))
