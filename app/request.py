"""A script's request, turned into the same list of corrections that the window works with."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..acquisition.importers.named_files import NamedFiles
from ..acquisition.importers.reading import read_trial
from ..acquisition.store import ReadOptions, ReviewLog, Source
from ..analysis.methods.base import AnyMethod, Result
from ..analysis.model import ChannelEdits, InputError, Kind, Trial, unknown_name, validated
from ..analysis.model.channels import find_channel, under_names
from ..analysis.model.corrections import AddBipolar, ChangeSettings, Correction, EditChannels, Remeasure
from ..analysis.model.decisions import replay
from ..analysis.model.measurements import MEASUREMENTS, checked_measurements
from ..analysis.model.renaming import by_new_names, describing, renaming
from ..analysis.pipeline import Analyser
from ..analysis.presets import AllSettings, preset_settings
from ..analysis.resolving import described, resolve


@dataclass(frozen=True)
class Request:
    """What is given here applies on top of the corrections saved beside the file, and is never saved.

    `mapping` describes channels by the file's own names, and with `names_follow` renames those that then contradict
    their muscle or side. `channels` and `rename` go by the names that the saved corrections have given, and `bipolar`
    and `settings` by those after `rename`.
    """

    path: Path
    preset: str | None = None
    channels: Mapping[str, Any] | None = None
    settings: Mapping[str, Any] | None = None
    read: Mapping[str, Any] | None = None
    use_saved: bool = True
    bipolar: Mapping[str, Sequence[str]] | None = None
    rename: Mapping[str, str] | None = None
    mapping: ChannelEdits | None = None
    names_follow: bool = False

    def trial(self) -> Trial:
        return resolve(*self.load())[0]

    def analyse(self, methods: Collection[AnyMethod] | None = None) -> Result:
        trial, corrections = self.load()
        return self.analyser(trial).run(corrections, methods)

    def analyser(self, trial: Trial) -> Analyser:
        return Analyser(trial, NamedFiles(self.path.parent))

    def source(self) -> Source:
        found = Source.of("recording", self.path)
        if not found.recordings:
            # The reader says best what is wrong with the file.
            self.load()
        return found

    def load(self) -> tuple[Trial, list[Correction]]:
        values = {key.strip().lower(): value for key, value in (self.settings or {}).items()}
        for key in values.keys() - MEASUREMENTS.keys() - AllSettings.model_fields.keys():
            raise unknown_name("setting", key, (*AllSettings.model_fields, *MEASUREMENTS))
        measured = checked_measurements({key: values.pop(key) for key in MEASUREMENTS if key in values})
        if self.preset is not None:
            preset_settings(self.preset)

        log = ReviewLog(self.path) if self.use_saved and self.path.is_file() else None
        saved_options = log.read_options.model_dump() if log else {}
        trial = read_trial(self.path, validated(ReadOptions, {**saved_options, **(self.read or {})}, "option"))
        if log and log.notes:
            trial = replace(trial, notes=(*trial.notes, *log.notes))
        corrections = list(log.corrections if log else ())
        self._add_channel_corrections(trial, corrections)
        if measured:
            corrections.append(Remeasure(values=measured, is_option=True))
        if self.preset or values:
            preset = self.preset or resolve(trial, corrections)[1]
            merged = {**replay(corrections).settings.get(preset, {}), **values}
            typed = preset_settings(preset, merged).model_dump(include=set(merged))
            corrections.append(ChangeSettings(preset=preset, values=typed))
        return trial, corrections

    def _add_channel_corrections(self, trial: Trial, corrections: list[Correction]) -> None:
        def so_far() -> Trial:
            return described(trial, replay(corrections))

        mapped = under_names(self.mapping or {}, trial.channels, replay(corrections).renamed)
        edits = {name: dict(fields) for name, fields in mapped.items()}
        if self.channels:
            present = so_far().channels
            edits |= {find_channel(present, name).name: channel_fields(given) for name, given in self.channels.items()}
        if edits:
            corrections.append(EditChannels(edits=edits))
        if self.names_follow:
            corrections += describing(so_far(), so_far().channels)
        if self.rename and (renames := renaming(so_far(), by_new_names(so_far().channels, self.rename))):
            corrections.append(renames)
        for name, pair in (self.bipolar or {}).items():
            if len(pair) != 2:
                raise InputError(f"The bipolar channel {name} needs two channels, as in {name}=EXG1,EXG2.")
            plus, minus = (find_channel(so_far().channels, each).name for each in pair)
            corrections.append(AddBipolar(name=name, plus=plus, minus=minus))


def channel_fields(given: str | Mapping[str, Any]) -> dict[str, Any]:
    """Channel fields from text such as "seat_position,invert,scale=0.002,unit=m", or from a dict."""
    if not isinstance(given, str):
        return dict(given)
    kind, *extras = (part.strip() for part in given.split(","))
    if kind.lower() not in set(Kind):
        raise unknown_name("kind", kind, Kind)
    fields: dict[str, Any] = {"kind": kind.lower()}
    for extra in extras:
        key, equals, value = (part.strip() for part in extra.partition("="))
        if key.lower() == "invert" and not equals:
            fields["invert"] = True
        elif equals:
            fields["calibrated_unit" if key.lower() == "unit" else key.lower()] = value
        else:
            raise InputError(f"'{extra}' in '{given}' is neither 'invert' nor FIELD=VALUE, such as scale=0.5.")
    return fields
