"""Presets: the files in `resources/presets/` that name a paper's methods and its settings."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from pydantic import create_model

from .. import resources
from .cohorts import Cohort, Finding
from .cycles.gait import has_foot_events
from .methods import METHODS
from .methods.base import AnyMethod, Result
from .model import Channel, Kind, Marker, Settings, unknown_name, validated

if TYPE_CHECKING:
    AllSettings = Settings
else:
    AllSettings = create_model("AllSettings", __base__=tuple(m.settings for m in reversed(METHODS) if m.settings))
    """The shared settings and every method's own, side by side."""


@dataclass(frozen=True)
class Preset:
    """A trial is analysed by `methods` and a study by `study_methods`, each with those that always run.

    A subject's report follows the measures in `followed` over time. Trials for a preset in `kin` suit a study too.
    It `works_on` channels of these kinds, and needs at least one.
    """

    title: str
    defaults: Mapping[str, Any]
    methods: Sequence[AnyMethod]
    study_methods: Sequence[AnyMethod]
    findings: Mapping[str, Finding]
    followed: Sequence[str]
    kin: Sequence[str]
    works_on: Sequence[Kind]

    def findings_for(self, cohort: Cohort) -> dict[str, Finding]:
        """Its own, and those of any method that runs under every preset and has given this cohort a value."""
        given = set(cohort.measures())
        further = (method for method in METHODS if method.always and given & method.measures.keys())
        return {**self.findings, **{title: own for method in further for title, own in method.findings.items()}}

    def panels(self, settings: Settings, result: Result | None = None) -> list[AnyMethod]:
        """The methods that Review offers."""

        def is_offered(method: AnyMethod) -> bool:
            if method.called_for:
                return result is not None and method.called_for(result)
            return method.offered(settings) if method.offered else method in self.methods

        return list(filter(is_offered, METHODS))


@cache
def load_preset(name: str) -> Preset:
    if name not in (known := resources.names_in("presets")):
        raise unknown_name("preset", name, known)
    content, by_name = resources.read_table(f"presets/{name}"), {method.name: method for method in METHODS}
    study, always = content["study"], [method for method in METHODS if method.always]
    shown = [*(by_name[own] for own in study["findings_of"]), *(own for own in always if own.note)]
    findings = {title: finding for own in study["findings_of"] for title, finding in by_name[own].findings.items()}
    return Preset(
        title=content["title"],
        defaults=content["settings"],
        methods=[*(by_name[own] for own in content["methods"]), *always],
        study_methods=[*shown, *(by_name[own] for own in study.get("measured", ()))],
        findings=dict(sorted(findings.items(), key=lambda item: item[0] == study.get("last"))),
        followed=study["followed"],
        kin=study.get("kin", ()),
        works_on=[Kind(kind) for kind in content.get("works_on", [Kind.EMG])],
    )


def preset_titles() -> dict[str, str]:
    return {name: load_preset(name).title for name in resources.names_in("presets")}


def preset_settings(preset: str, changes: Mapping[str, Any] | None = None) -> Settings:
    return validated(AllSettings, {**load_preset(preset).defaults, **(changes or {})}, "setting")


def suggest_preset(channels: Sequence[Channel], markers: Iterable[Marker] = ()) -> str:
    kinds = {channel.kind for channel in channels}
    if kinds & {Kind.HANDLE_POSITION, Kind.SEAT_POSITION}:
        return "rowing-timing"
    if Kind.CRANK_ANGLE in kinds:
        return "cycling"
    if Kind.MMG in kinds and kinds & {Kind.KNEE_FLEXION, Kind.KNEE_ANGLE}:
        return "mmg-fatigue"
    is_rowing = Kind.DRIVE_TIME in kinds or any(kind.startswith(("handle", "stretcher")) for kind in kinds)
    if is_rowing:
        return "rowing-timing"
    return "walking" if has_foot_events(channels, markers) else "general"


def unneeded_groups(methods: Collection[AnyMethod]) -> set[str]:
    """The groups of settings that none of these methods has."""
    needed: list[type[Settings]] = [Settings, *(method.settings for method in methods if method.settings)]
    return set(AllSettings.declared("group").values()).difference(*(own.declared("group").values() for own in needed))
