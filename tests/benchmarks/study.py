"""A study of 20 simulated rowers: its planted effect, its cache, and its memory against a quarter of it."""

import shutil

from ergomyo.acquisition.store.review_log import ReviewLog
from ergomyo.analysis.model.corrections import UseCycle
from ergomyo.app import api
from tests.benchmarks.measuring import figure, in_process

STUDY = """
import sys, time
from ergomyo.app import api
began = time.perf_counter()
study = api.study(sys.argv[1], jobs=int(sys.argv[2]))
muscle = next(iter(study["results"][1]["tables"].values()))[1]
found = {"seconds": time.perf_counter() - began, "computed": study["computed"], "muscle": muscle}
"""


def run(folder):
    whole = api.simulate("rowing-timing", 20, folder / "twenty")
    quarter = shutil.copytree(whole, folder / "five", ignore=shutil.ignore_patterns("S0[6-9]", "S[12]?"))
    small, serial = in_process(STUDY, quarter, 1), in_process(STUDY, whole, 1)
    shutil.rmtree(folder / "results")
    first = in_process(STUDY, whole, 2)
    ReviewLog(next(whole.glob("S07/*/03-*.h5"))).add(UseCycle(at_s=5, used=False))
    second, muscle = in_process(STUDY, whole, 2), first["muscle"]
    print("Study: 20 rowers, 60 trials of 12 strokes")
    effect = f"F({muscle['df1']}, {muscle['df2']}) = {muscle['F']:.0f}, p = {muscle['p']:.1g}"
    return all(
        [
            figure("muscle effect on onsets", effect, muscle["p"] < 0.001 and muscle == serial["muscle"]),
            figure("two processes against one", f"{serial['seconds'] / first['seconds']:.1f}× faster"),
            figure(
                "after one correction",
                f"{second['computed']} trial analysed; {first['seconds'] / second['seconds']:.1f}× faster",
                second["computed"] == 1,
            ),
            figure(
                "peak memory, 60 against 15 trials",
                f"{serial['peak_mb']:.0f} against {small['peak_mb']:.0f} MB",
                serial["peak_mb"] < 1.1 * small["peak_mb"],
            ),
        ]
    )
