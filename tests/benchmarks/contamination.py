"""Contaminated trials against their clean twins, flags on clean channels, and onsets against known ones."""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from ergomyo.app import api
from tests import real_emg
from tests.benchmarks.measuring import figure
from tests.conftest import DATA
from tests.twins import MIXTURES_A_TWIN, compare_twins

TRIALS = 500


def share(name, count, of, most_pct):
    target = "" if most_pct is None else f" (target {most_pct} %)"
    met = None if most_pct is None else 100 * count <= most_pct * of
    return figure(name, f"{100 * count / of:.2f} %{target}: {count} of {of}", met)


def twins():
    with ProcessPoolExecutor(2) as pool:
        compared = list(pool.map(compare_twins, range(1000, 1000 + TRIALS // MIXTURES_A_TWIN)))
    fates = Counter(row["fate"] for _, rows in compared for row in rows)
    clean = [bool(flags) for own, _ in compared for flags in own.values()]
    print(f"Contamination: {TRIALS} trials, whose contaminated channels' results are {dict(fates)}")
    return [
        share("wrong with no flag", fates["wrong"], fates.total(), 1),
        share("the same, of the unflagged alone", fates["wrong"], fates["wrong"] + fates["right"], None),
        share("clean simulated channels flagged", sum(clean), len(clean), 5),
    ]


def real_recordings():
    flags = real_emg.flags_of_clean_channels(lambda name: DATA / name)
    print("  flagged:", {name: own for name, own in flags.items() if own})
    errors_ms, missed, false = real_emg.spliced_scores(
        api.analyze(DATA / "onsets/spliced.csv"), DATA / "onsets/spliced_truth.csv"
    )
    median, most = np.percentile(errors_ms, (50, 90))
    text = f"median {median:.1f} ms, 90 % within {most:.1f} ms, {missed} missed, {false} false (targets 7, 30, 0, 2)"
    return [
        share("clean real channels flagged", sum(map(bool, flags.values())), len(flags), 5),
        figure("onsets of real EMG", text, median <= 7 and most <= 30 and not missed and false <= 2),
    ]


def run(folder):
    return all(twins() + (real_recordings() if DATA.is_dir() else []))
