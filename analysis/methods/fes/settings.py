"""What the plan is made for."""

from ...model import Settings
from ...model.settings import setting


class FesSettings(Settings):
    fes_channels: int = setting(6, "Stimulator channels", "FES", ge=2, le=8)
    fes_lead_s: float = setting(0.1, "Lead for muscle delay (s)", "FES", ge=0, le=0.5)
    fes_file: str = setting("", "More recordings", "FES", description="separated by ;", scope="companion")
