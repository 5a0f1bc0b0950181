"""How pedal forces are treated, as settings and as a sentence."""

from ...model import LARGEST, Settings
from ...model.settings import setting


class PedallingSettings(Settings):
    passive_turns: int = setting(10, "Passive turns", "Pedalling", ge=1, le=LARGEST)
    force_hz: float = setting(10.0, "Force low-pass (Hz)", "Pedalling", ge=1, le=500)
    force_order: int = setting(3, "Force filter order", "Pedalling", ge=1, le=8)
    crank_length_m: float = setting(0.17, "Crank length (m)", "Pedalling", ge=0.03, le=0.3)
    reference_file: str = setting("", "Controls' reference", "Pedalling", scope="companion")


def sentence(settings: Settings) -> str:
    s = settings.of(PedallingSettings)
    return (
        f"Pedal forces were low-passed at {s.force_hz:g} Hz (order {s.force_order}), and where a trial had a passive "
        f"phase the mean of up to {s.passive_turns} of its turns was subtracted. Effectiveness was the summed "
        "tangential force over the summed total force, which was taken sample by sample."
    )
