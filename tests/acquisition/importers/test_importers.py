import json
import re
import struct

import ezc3d
import h5py
import numpy as np
import openpyxl
import pyedflib
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.app import api
from tests import exports
from tests.exports import ACC, EMG

BINARY = [
    "bmc/Gait.c3d",
    "pyomeca/markers_analogs.c3d",
    "myonset/example_data.edf",
    "xdf/minimal.xdf",
    "xdf/empty_streams.xdf",
    "wilkinson-cycling/subject01_standing_10_70.smr",
    "spike2py/physiology.smr",
    "otb/otbiolab_export.mat",
    "kim-60hz-interference/example.mat",
    "plux/emg_fatigue.h5",
]
TEXT = [
    *(f"delsys/discover{version}.csv" for version in ("142", "150", "164_basic", "164_mvc")),
    "delsys/emgworks.csv",
    "emgio/truncated_trigno_sample.csv",
    "pyomeca/analogs.csv",
    "plux/signal_sample_single_hub_cACC_2017_1_20.txt",
    "bmc/emg.csv",
]


def saved(tmp_path, content):
    """Without an ending, since only the content may count."""
    (tmp_path / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
    return tmp_path / "file"


def events(trial):
    return [(pytest.approx(marker.time_s, abs=1e-3), marker.text) for marker in trial.markers]


@pytest.mark.parametrize("name", [*BINARY, *TEXT, "rowingdata-rp3/rp3_curve.csv"])
def test_real_files_give_their_expected_values(real, tmp_path, name):
    expected, path = real.expected[name], real(name).rename(tmp_path / "file")
    api.import_file(path, tmp_path / "copy.h5")
    for file in (path, tmp_path / "copy.h5"):
        channels = api.info(file)["channels"]
        for number, check in enumerate(c for c in expected["checks"] if "curve_data" not in c["channel"]):
            own = next(c for c in channels if check["channel"] in (c["name"], "first column"))
            first = api.samples(file, own["channel"])[1][0]
            found = (own["samples"], first, own["mean"], own["rms"])
            assert found == pytest.approx([check[key] for key in ("n", "first", "mean", "rms")], rel=2e-6)
            unit = check["unit"].removeprefix("ADC ")
            assert own["unit"] == (None if " " in unit else unit)
            assert number or own["rate_hz"] == (expected["rate_hz"] and pytest.approx(expected["rate_hz"], rel=1e-6))


def test_real_force_curves_and_their_strokes(real):
    path, check = real("rowingdata-rp3/rp3_curve.csv"), real.expected["rowingdata-rp3/rp3_curve.csv"]["checks"][1]
    (ends_s, _), (times_s, forces) = api.samples(path, "peak_force"), api.samples(path, "curve_data")
    curve = forces[(times_s > ends_s[9] + 1e-9) & (times_s <= ends_s[10] + 1e-9)]
    found = (len(curve), curve[0], curve.mean(), np.sqrt(np.mean(curve**2)))
    assert found == pytest.approx([check[key] for key in ("n", "first", "mean", "rms")], rel=1e-6)
    assert len(api.info(path)["markers"]) == 3 and api.analyze(path)["cycle_source"]["coarse"]
    api.export(path, "csv", path.with_name("out.csv"))
    assert api.samples(path.with_name("out.csv"), "curve_data")[1].tolist() == forces.tolist()


@pytest.mark.parametrize("share", [0.01, 0.5, 0.9])
@pytest.mark.parametrize("name", BINARY)
def test_a_file_that_is_cut_short_is_refused_and_leaves_nothing(real, tmp_path, cli, name, share):
    path = real(name)
    path.write_bytes(path.read_bytes()[: max(int(share * path.stat().st_size), 201)])
    code, _, error = cli("import", path, "--out", tmp_path / "out.h5")
    assert (code, path.name in error, "cut short" in error) == (2, True, True)
    assert [each.name for each in tmp_path.iterdir()] == [path.name]


def test_real_files_are_analysed_and_replayed_directly(real, tmp_path):
    original, table = real("wilkinson-cycling/subject01_standing_10_70.smr"), real("wilkinson-cycling/cycling.csv")
    peaks = [{m["channel"]: m["peak_pct"] for m in api.analyze(p, "cycling")["muscles"]} for p in (original, table)]
    assert peaks[0]["VL"] == pytest.approx(peaks[1]["VL"], abs=1) and peaks[0]["VL"] == pytest.approx(83, abs=5)
    assert len(read_trial(real("spike2py/physiology.smr")).event_times_s("Hreflex")) == 20
    gait = real("bmc/Gait.c3d")
    (tmp_path / "rig.toml").write_text('[[device]]\ndriver = "replay"\nfile = "Gait.c3d"')
    replayed = api.record(tmp_path / "rig.toml", 3, tmp_path / "replayed.h5", speed=10)
    assert api.samples(replayed, "LTIB")[1] == pytest.approx(api.samples(gait, "LTIB")[1][:3000], abs=1e-6)


RESAVED = {
    "as it is": lambda text: text,
    "European, in UTF-16": lambda text: (
        text.replace(",", ";").replace(".", ",").replace("\n", "\r\n").replace("ACC,X", "ACC.X").encode("utf-16")
    ),
    "tabs and capitals": lambda text: text.replace(", ", ",").replace(",", "\t").upper().encode("utf-8-sig"),
    "all in quotes": lambda text: re.sub(r'(?m)(^|, ?)(?!Label)([^,\n"]+)(?=,|$)', r'\1"\2"', text),
    "trailing separators": lambda text: text.replace("\n", ",,\n").replace("Unit: s,,", "Unit: s"),
}


@pytest.mark.parametrize("form", RESAVED)
@pytest.mark.parametrize("layout", exports.TEXTS)
def test_mixed_rates_in_every_layout(tmp_path, layout, form):
    emg, acc = read_trial(saved(tmp_path, RESAVED[form](exports.TEXTS[layout]))).signals
    assert (emg.rate_hz, acc.rate_hz, emg.raw.tolist(), acc.raw.tolist()) == (2000, 200, EMG.tolist(), ACC.tolist())
    assert (emg.channel.unit, emg.channel.kind, emg.channel.muscle, emg.channel.side) == ("mV", "emg", "VL", "left")
    assert (acc.channel.unit, acc.channel.kind) == ("g", "other")


@pytest.mark.parametrize("form", RESAVED)
def test_vicon_sections_share_a_clock(tmp_path, form):
    trial = read_trial(saved(tmp_path, RESAVED[form](exports.VICON)))
    emg, handle = trial.signal("VL_L"), trial.signal("P:Handle X")
    assert (emg.start_s, emg.rate_hz, handle.start_s, handle.rate_hz) == (0.5, 2000, 0.5, 200)
    assert (emg.raw.tolist(), handle.channel.kind, handle.channel.unit) == (EMG.tolist(), "handle_position", "mm")
    assert len(trial.event_times_s("Left Foot Strike")) == 1


@pytest.mark.parametrize("separator", "\t;, ")
def test_opensignals_devices_and_lost_packets(tmp_path, separator):
    trial = read_trial(saved(tmp_path, exports.OPENSIGNALS.replace("\t", separator)))
    expected = np.where(np.isin(np.arange(40), (15, 16)), np.nan, np.arange(40))
    np.testing.assert_array_equal([trial.signal("one").raw, trial.signal("two").raw - 500], [expected] * 2)
    assert (trial.signal("two").channel.kind, trial.signal("two").channel.unit) == ("emg", "counts")


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=400)
@given(
    text=st.sampled_from([*exports.TEXTS.values(), exports.VICON, exports.OPENSIGNALS, exports.RP3]),
    start=st.integers(0, 500),
    length=st.one_of(st.integers(0, 30), st.just(10_000)),
    junk=st.text('0123456789,;.:\t\n"e-( Hz', max_size=8),
)
def test_damaged_exports_are_read_or_refused(tmp_path, text, start, length, junk):
    assert exports.is_read_or_refused(saved(tmp_path, text[:start] + junk + text[start + length :]))


def test_c3d_that_begins_at_a_later_frame(tmp_path):
    file = ezc3d.c3d()
    for group, rate, label, unit in (("POINT", 100, "Seat", "mm"), ("ANALOG", 1000, "VL_L", "mV")):
        for key, value in (("RATE", rate), ("LABELS", label), ("UNITS", unit)):
            file["parameters"][group][key]["value"] = [value]
    file["data"]["points"], file["data"]["analogs"] = np.tile(ACC, (4, 1, 1)), EMG.reshape(1, 1, -1)
    file.add_event([1, 0.02], "Left", "Foot Off")
    file.write(str(tmp_path / "a.c3d"))
    content = bytearray((tmp_path / "a.c3d").read_bytes())
    content[6:10] = struct.pack("<HH", 6001, 6004)
    trial = read_trial(saved(tmp_path, bytes(content)))
    assert [(s.channel.name, s.start_s, s.rate_hz) for s in trial.signals[:2]] == [
        ("VL_L", 60, 1000),
        ("Seat x", 60, 100),
    ]
    assert trial.signals[0].raw == pytest.approx(EMG) and trial.signals[1].channel.kind == "seat_position"
    assert events(trial) == [(60.02, "Left Foot Off")]


def test_xdf_with_a_clock_reset(tmp_path):
    """The sender restarts after 60 s, is back 5 s later, and its clock then begins anew."""
    true_s = np.concatenate((np.arange(6000), 6500 + np.arange(6000))) / 100
    ahead = lambda times: np.where(times < 62, 5000, -60)  # noqa: E731
    checks_s = np.concatenate((np.arange(0, 60, 5.0), np.arange(65, 126, 5.0)))
    offsets = list(zip(checks_s + ahead(checks_s), 700 - ahead(checks_s), strict=True))
    desc = "<channels><channel><label>VL_R</label><unit>microvolts</unit></channel></channels>"
    content = exports.xdf(
        ("Amp", 100, desc, true_s + ahead(true_s), true_s, offsets),
        ("Keys", 0, "", [770.0], ["go"], [(700, 0), (800, 0)]),
        ("Heart", 0, "", [701, 702.5, 703], [60.0, 61, 62], [(700, 0), (800, 0)]),
    )
    trial = read_trial(saved(tmp_path, content))
    series = trial.signal("VL_R").series()
    assert np.isnan(series.values).sum() == 500 and np.nanmax(np.abs(series.values - series.times_s())) < 1e-3
    assert (trial.signal("VL_R").channel.unit, events(trial)) == ("uV", [(70, "go")])
    assert trial.signal("Heart[0]").is_events and trial.signal("Heart[0]").times_s == pytest.approx([1, 2.5, 3])


def test_mat_layouts(tmp_path):
    def read(content, **options):
        savemat(tmp_path / "a.mat", content)
        info = api.info(tmp_path / "a.mat", read=options)
        return [(c["name"], c["unit"], c["rate_hz"], c["samples"]) for c in info["channels"]], info

    rows = {"trial": {"data": np.array([EMG, EMG]), "srate": 500, "labels": np.array(["a", "b"], object), "unit": "mV"}}
    assert read(rows)[0] == [("a", "mV", 500, 40), ("b", "mV", 500, 40)]
    spike2 = {
        "Ch1": {"title": "VL", "interval": 0.001, "units": "V", "start": 2.0, "length": 40, "values": EMG},
        "Ch2": {"title": "Stim", "resolution": 1e-5, "length": 2, "times": [2.01, 2.02]},
    }
    channels, info = read(spike2)
    assert (channels, info["start_s"], info["markers"][1]) == (
        [("VL", "V", 1000, 40)],
        2,
        {"time_s": 2.02, "text": "Stim"},
    )
    channels, info = read({"emg": EMG, "other": EMG[:9], "time": np.arange(40.0), "Fs": 1000})
    assert channels == [("emg", None, 1000, 40)] and "other" in info["warnings"][0]
    for doubtful, flag in (({"emg": EMG}, "--rate"), ({"emg": EMG, "t": np.arange(40.0)}, "--time-unit")):
        with pytest.raises(api.InputError, match=flag):
            read(doubtful)
    assert read({"emg": EMG}, rate_hz=250)[0] == [("emg", None, 250, 40)]


def test_mat_version_7_3(tmp_path):
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:

        def put(name, value, kind="double"):
            file[name] = value
            file[name].attrs["MATLAB_class"] = np.bytes_(kind)
            return file[name].ref

        texts = ("VL left [uV]", "Force [N]")
        cells = [put(f"#refs#/{k}", np.array([list(map(ord, t))], "u2").T, "char") for k, t in enumerate(texts)]
        put("Description", np.array([cells], h5py.ref_dtype), "cell")
        put("Data", np.array([EMG, 2 * EMG]))
        put("SamplingFrequency", [[2048.0]])
    with (tmp_path / "a.mat").open("r+b") as raw:
        raw.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    emg, force = read_trial(tmp_path / "a.mat").signals
    assert (emg.channel.muscle, emg.channel.unit, force.channel.unit, force.rate_hz) == ("VL", "uV", "N", 2048)
    assert force.raw == pytest.approx(2 * EMG)


def test_a_workbook_reads_like_its_table(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me", 1])
    sheet = book.create_sheet("Trial")
    for row in (
        ["Pilot"],
        [],
        ["Time", "VL_L"],
        ["ms", "µV"],
        *([k / 2, None if k == 3 else v] for k, v in enumerate(EMG)),
    ):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    trial = read_trial((tmp_path / "a.xlsx").rename(tmp_path / "file"))
    (signal,) = trial.signals
    assert (signal.rate_hz, signal.channel.unit, np.isnan(signal.raw[3])) == (2000, "uV", True)
    assert signal.raw[4:] == pytest.approx(EMG[4:]) and "sheet Sheet" in trial.notes[0]


def test_a_bids_dataset_of_another_program(tmp_path):
    folder = tmp_path / "sub-7" / "emg"
    folder.mkdir(parents=True)
    (tmp_path / "dataset_description.json").write_text(json.dumps({"Name": "x"}))
    headers = pyedflib.highlevel.make_signal_headers(["c1", "c2"], "", 20, physical_min=-1, physical_max=1)
    pyedflib.highlevel.write_edf(str(folder / "sub-7_task-row_emg.edf"), [EMG, EMG], headers)
    (tmp_path / "task-row_channels.tsv").write_text(
        "name\ttype\tunits\ttarget_muscle\tstatus\nc1\tEMG\tmV\tright vastus lateralis\tbad\nc2\tMISC\tn/a\tn/a\tgood\n"
    )
    (folder / "sub-7_task-row_events.tsv").write_text("onset\tduration\ttrial_type\n1.5\tn/a\tcatch\n")
    trial = read_trial(folder / "sub-7_task-row_emg.edf")
    described = [(c.kind, c.unit, c.muscle, c.side) for c in trial.channels]
    assert described == [("emg", "mV", "VL", "right"), ("other", "", "", "")]
    assert events(trial) == [(1.5, "catch")] and "c1 as bad" in trial.notes[0]


def test_limits_and_wrong_files(tmp_path):
    head = b"0".ljust(168) + b"01.01.8500.00.00".ljust(68) + b"1".ljust(16) + b"9999"
    for content, cause in ((head, "9999 channels; the limit"), (b"S64pl\0", "64-bit"), (b"PK\3\4\0", "damaged")):
        with pytest.raises(api.InputError, match=cause):
            api.info(saved(tmp_path, content))
    with saved(tmp_path, b"XDF:").open("r+b") as file:
        file.truncate(2_100_000_000)
    with pytest.raises(api.InputError, match="limit is 2000 MB"):
        api.info(tmp_path / "file")
    (tmp_path / "file").unlink()
