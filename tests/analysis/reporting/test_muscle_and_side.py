"""Every table that has a row for each channel or muscle says its muscle and its side."""

from dataclasses import replace

import numpy as np

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.analysis.methods import METHODS
from ergomyo.analysis.methods.stretches.compute import measure
from ergomyo.analysis.methods.stretches.tables import selection_table
from ergomyo.analysis.model import ChangeSettings, Marker
from ergomyo.analysis.model.corrections import EditStretch, Remeasure
from ergomyo.analysis.model.stretches import Stretch
from ergomyo.analysis.pipeline import Analyser
from ergomyo.analysis.reporting.summary import describe_result, tables_of
from tests.rigs import simulate
from tests.signals import BODY, planted_rowing, write_csv

SITES = {"VL_L": ("VL", "left"), "VL_R": ("VL", "right"), "EMG 3": ("TA", "right"), "Handle force": ("", "")}
NOT_GIVEN = {
    *("knee_measured", "knee_errors", "knee_poses", "synergy_matches"),
    *("pedalling", "pedalling_synergies", "pedalling_curves"),
    *("maxima", "maximal_attempts"),
}
"""The tables that these trials do not give. A new table must either come out below, or be listed here."""


def rowed(tmp_path):
    planted = planted_rowing(strokes=5)[0]
    columns = {name: own for name, own in planted.items() if name.startswith(("Time", "Handle", "Seat", "VL"))}
    columns |= {"EMG 3 (uV)": planted["TA_L (uV)"], "Handle force (N)": 300 * planted["Handle (m)"]}
    trial = read_trial(write_csv(tmp_path / "a.csv", {name: own[::2] for name, own in columns.items()}))
    return trial.edited({"EMG 3": {"muscle": "TA", "side": "right"}})


def test_all_tables_of_all_methods(tmp_path):
    trial, settings = rowed(tmp_path), {"synergy_rank": 2, "synergy_starts": 1}
    kept = EditStretch(after=Stretch(name="drive", start_s=8, end_s=9))
    stimulated = replace(trial, markers=tuple(Marker(time_s, "pulse") for time_s in np.arange(1, 2, 0.1)))
    hold = read_trial(simulate(tmp_path, "hold", 20, "quadriceps", failure_s=30))
    results = [
        Analyser(trial).run(
            [kept, Remeasure(values=BODY), ChangeSettings(preset="rowing-timing", values=settings)], METHODS
        ),
        Analyser(stimulated).run([ChangeSettings(preset="general", values={"stimuli": "pulse"})]),
        Analyser(hold).run(),
    ]
    seen, by_channel = set(), set()
    for result in results:
        sites = {own.name: SITES.get(own.name, (own.muscle, own.side)) for own in result.trial.channels}
        selection = selection_table(result, [measure(result, own, (8, 9), False) for own in result.emg])
        tables = {name: table.records() for name, table in (tables_of(result) | {"selection": selection}).items()}
        seen |= tables.keys()
        lists = {f"json {key}": own for key, own in describe_result(result).items() if isinstance(own, list)}
        for name, rows in (tables | lists).items():
            for row in (row for row in rows[:: len(rows) // 20 + 1] if isinstance(row, dict)):
                named = [cell for key, cell in row.items() if key != "source_channels" and str(cell) in sites]
                if named or "muscle" in row:
                    by_channel.add(name)
                    assert row.keys() >= {"muscle", "side"}, name
                if row.get("channel") in sites:
                    assert (row["muscle"] or "", row["side"] or "") == sites[row["channel"]], name
    assert {name for method in METHODS for name in method.tables} - seen <= NOT_GIVEN
    assert by_channel >= {"onsets", "bilateral", "hold", "m_waves", "stretches", "selection", "json bursts"}
