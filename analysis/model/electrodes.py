"""The electrodes and where they were put, as the experimenter describes them."""

from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from .anatomy import Muscle
from .channels import Channel, Kind
from .errors import InputError, validated
from .measurements import Measurement
from .trial import Trial

TAG = "electrodes"
SPACING = Measurement("spacing_m", "machine", "The spacing", 0.001, 0.1, None, "From centre to centre.")


class _Described(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, str_strip_whitespace=True)

    type: str = ""
    spacing_mm: float | None = Field(default=None, ge=1000 * SPACING.low, le=1000 * SPACING.high)

    def as_table(self) -> dict[str, Any]:
        return self.model_dump(exclude_defaults=True)

    @property
    def words(self) -> str:
        apart = f"{self.spacing_mm:g} mm apart" if self.spacing_mm else ""
        return ", ".join(filter(None, (self.type.rstrip("."), apart)))


class Site(_Described):
    """Of one muscle. `type` and `spacing_mm` are given only where they differ from the rig's."""

    site: str = ""


class Electrodes(_Described):
    """Empty is unknown: nothing is assumed for the experimenter.

    `muscles` goes by muscle code, not by channel, so that it stays true when leads turn out to have been swapped.
    """

    placement: str = ""
    ground: str = ""
    skin: str = ""
    muscles: dict[str, Site] = {}

    def at(self, muscle: str) -> Site:
        """All that holds for this muscle."""
        own = self.muscles.get(muscle, Site())
        return Site(type=own.type or self.type, spacing_mm=own.spacing_mm or self.spacing_mm, site=own.site)

    def sentences(self, channels: Iterable[Channel]) -> list[str]:
        """For the methods of a trial with these channels."""
        codes = dict.fromkeys(channel.muscle for channel in channels if channel.kind is Kind.EMG)
        stated = {
            "EMG electrodes: {}.": self.words,
            "Electrodes were placed according to {}.": self.placement,
            "Skin preparation: {}.": self.skin,
            "Ground electrode: {}.": self.ground,
        }
        sentences = [pattern.format(text.rstrip(".")) for pattern, text in stated.items() if text and codes]
        for code in codes:
            own = self.muscles.get(code, Site())
            if details := "; ".join(filter(None, (own.site.rstrip("."), own.words))):
                sentences.append(f"{Muscle(code).title}: {details}.")
        return sentences


def electrodes_of(trial: Trial) -> Electrodes:
    """As the rig had them when it was recorded. Unknown for a trial whose tag is anything else."""
    stored = trial.tags.get(TAG)
    try:
        return validated(Electrodes, stored if isinstance(stored, dict) else {}, "electrodes' field")
    except InputError:
        return Electrodes()


def electrode_sentences(trial: Trial) -> list[str]:
    return electrodes_of(trial).sentences(trial.channels)
