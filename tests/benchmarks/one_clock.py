"""Three emulated devices on one clock for 30 simulated minutes."""

from tests.emulators import crowd

CASES = (
    ("with a trigger, least delays 2, 21 and 9 ms", (0.002, 0.021, 0.009), True, 0.0005),
    ("no trigger, least delays all 5 ms", (0.005,) * 3, False, 0.005),
)


def run(folder):
    met = True
    print("One clock: 0, +100 and -100 ppm, stalls up to 30 ms, 1 % loss, one dropout of 4 s, 30 min")
    for number, (title, delays_s, with_trigger, target_s) in enumerate(CASES):
        print(f"  {title}; target {1000 * target_s:g} ms")
        outcomes = crowd.run(folder / f"crowd-{number}.h5", 1800, delays_s, with_trigger)
        for member, found in zip(crowd.CROWD, outcomes, strict=True):
            unaccounted = found["taken"] - found["stored"] - found["gap"]
            print(
                f"    {member.name:8} worst error {1000 * found['error_s']:.3f} ms, "
                f"stated ±{1000 * found['clock'].uncertainty_s:.2f} ms; drift {found['clock'].drift_ppm:+.2f} ppm; "
                f"stored {found['stored']} of {found['delivered']} delivered; gaps {found['gap']}; "
                f"unaccounted {unaccounted}"
            )
            met &= found["intact"] and not unaccounted and found["error_s"] <= target_s
    return met
