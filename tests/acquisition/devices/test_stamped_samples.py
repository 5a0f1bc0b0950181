"""LSL senders that stamp their samples on arrival. Each sample holds its own number."""

import numpy as np
import pytest

from ergomyo.acquisition.devices.stamped_samples import StampedSamples


def misplaced(lost=(), stalls=(), chunk=20, catch_up=1000, true_hz=1000, jitter_s=0.002, backdated=True):
    """By how many rows each sample of 8 s from a stream that states 1000 Hz is out of place.

    `stalls` are (start, length) in seconds, after which the sender works at `catch_up` times its usual pace.
    """
    rng = np.random.default_rng(1)
    chunks = np.arange(8000).reshape(-1, chunk)
    pushes, pushed_s = [], 0.0
    for numbers in chunks[~np.isin(chunks[:, 0], lost)]:
        pushed_s = max(numbers[-1] / true_hz + rng.uniform(0, jitter_s), pushed_s + chunk / true_hz / catch_up)
        for start_s, length_s in stalls:
            pushed_s = start_s + length_s if start_s < pushed_s < start_s + length_s else pushed_s
        stamps = 5000 + pushed_s - (numbers[-1] - numbers) / 1000 * backdated
        pushes.append(np.column_stack((stamps, numbers)))
    numbering, a_pull = StampedSamples(1000, 1), max(20 // chunk, 1)
    pulls = (np.vstack(pushes[first : first + a_pull]) for first in range(0, len(pushes), a_pull))
    runs = [run for pull in pulls for run in numbering.feed(pull[:, 0], pull[:, 1:])]
    errors = np.concatenate([first + np.arange(len(own)) - own[:, 0] for first, _, own in runs])
    assert len(errors) > 7900 - len(lost)
    return errors


@pytest.mark.parametrize(
    "sender",
    [
        {},
        {"chunk": 1, "jitter_s": 0},
        {"chunk": 100},
        {"chunk": 250},
        {"backdated": False},
        {"catch_up": 2},
        {"catch_up": 1.2},
        {"stalls": [(0.1, 0.3)]},
        {"stalls": [(3, 2)]},
        {"stalls": [(3, 0.3), (3.4, 0.9)], "catch_up": 2},
        {"stalls": [(second, 0.3) for second in range(1, 7)]},
    ],
    ids=str,
)
def test_a_stall_that_loses_nothing_moves_nothing(sender):
    assert not misplaced(**{"stalls": [(3, 0.3)]} | sender).any()


@pytest.mark.parametrize(
    "sender",
    [
        {"lost": range(3000, 3300)},
        {"lost": range(3000, 3020)},
        {"lost": range(3000, 3100), "stalls": [(3, 0.4)]},
        {"lost": range(4000, 4040), "stalls": [(2, 0.3), (3, 0.3)], "jitter_s": 0},
        {"lost": [n for n in range(7000) if n % 200 >= 180], "jitter_s": 0},
        {"lost": range(30, 7000, 30), "chunk": 1, "jitter_s": 0},
        {"lost": range(4000, 4200), "true_hz": 963},
    ],
    ids=["long", "one chunk", "in a stall", "after stalls", "every tenth chunk", "single samples", "slow sender"],
)
def test_a_loss_is_a_gap_of_its_length(sender):
    assert np.abs(misplaced(**sender)).max() <= (1 if sender.get("jitter_s", 1) else 0)


@pytest.mark.parametrize("true_hz", [500, 630, 963, 1038, 1588])
@pytest.mark.parametrize("sender", [{"chunk": 1, "jitter_s": 0}, {}], ids=["exact stamps", "stamped on arrival"])
def test_a_wrong_rate_is_no_loss(true_hz, sender):
    assert not misplaced(true_hz=true_hz, **sender).any()


@pytest.mark.parametrize("start_s", [0.2, 0.4, 0.6, 3])
def test_a_slow_sender_may_stall_before_its_rate_is_known(start_s):
    assert not misplaced(true_hz=963, stalls=[(start_s, 0.3)]).any()


def test_what_is_held_back_is_given_up_when_the_sender_ends():
    numbering, numbers = StampedSamples(1000, 1), np.r_[0:2000, 2100:2150]
    assert [len(run[2]) for run in numbering.feed(numbers / 1000, numbers[:, None])] == [2000]
    assert [(first, len(samples)) for first, _, samples in numbering.flush()] == [(2100, 50)]
