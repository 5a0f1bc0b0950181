"""An HDF5 file that names other files as its content is refused."""

import h5py
import numpy as np
import pytest

from ergomyo.acquisition.store.trial.hdf5_links import check_self_contained
from ergomyo.analysis.model.errors import InputError

SAMPLES = np.arange(100.0)


def external_storage(group, name, folder):
    (folder / "other.bin").write_bytes(SAMPLES.tobytes())
    group.create_dataset(name, SAMPLES.shape, SAMPLES.dtype, external=str(folder / "other.bin"))


def other_file(folder):
    with h5py.File(folder / "other.h5", "w") as other:
        other["values"] = SAMPLES
        other["values"].attrs["MATLAB_class"] = np.bytes_("double")
    return str(folder / "other.h5")


def external_link(group, name, folder):
    group[name] = h5py.ExternalLink(other_file(folder), "values")


def virtual_dataset(group, name, folder):
    layout = h5py.VirtualLayout(SAMPLES.shape, SAMPLES.dtype)
    layout[:] = h5py.VirtualSource(other_file(folder), "values", SAMPLES.shape)
    group.create_virtual_dataset(name, layout)


WAYS_OUT = pytest.mark.parametrize("plant", [external_storage, external_link, virtual_dataset])


@WAYS_OUT
def test_a_way_out_of_the_file_is_found_at_any_depth(tmp_path, plant):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        plant(file.create_group("one/two"), "three", tmp_path)
    with h5py.File(tmp_path / "a.h5") as file, pytest.raises(InputError, match=r"^'/one/two/three' .* Ask for a copy"):
        check_self_contained(file)


def test_a_cell_that_no_group_lists_is_checked_too(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        hidden = file.create_group("hidden")
        hidden["keeps itself alive"] = hidden
        external_storage(hidden, "values", tmp_path)
        file.create_dataset("cells", data=[hidden["values"].ref], dtype=h5py.ref_dtype)
        del file["hidden"]
    with h5py.File(tmp_path / "a.h5") as file:
        assert file[file["cells"][0]][5] == 5
        with pytest.raises(InputError, match="'/cells' keeps its values in another file"):
            check_self_contained(file)


def test_cycles_and_deep_nesting_within_the_file_are_allowed(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        deepest = file.create_group("/".join(["g"] * 1500))
        deepest["up"] = file["g"]
        file["loop"], file["nowhere"] = h5py.SoftLink("/loop"), h5py.SoftLink("/gone")
        file.create_dataset("cells", (2,), h5py.ref_dtype)[0] = file.ref
    with h5py.File(tmp_path / "a.h5") as file:
        check_self_contained(file)


def opensignals(path, plant):
    with h5py.File(path, "w") as file:
        file.create_group("device").attrs["sampling rate"] = 1000
        file["device/raw/nSeq"] = np.arange(100)
        plant(file["device/raw"], "channel_1", path.parent)


def matlab(path, plant):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["fs"] = [[1000.0]]
        plant(file, "emg", path.parent)
        for name in file:
            if isinstance(file.get(name, getlink=True), h5py.HardLink):
                file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as raw:
        raw.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


@WAYS_OUT
@pytest.mark.parametrize("make", [opensignals, matlab])
def test_import_copies_no_other_file(cli, tmp_path, make, plant):
    make(tmp_path / "plain", lambda group, name, _: group.create_dataset(name, data=SAMPLES))
    assert cli.json("info", tmp_path / "plain")["channels"][0]["mean"] == 49.5
    make(tmp_path / "linked", plant)
    assert "reads only the file that you chose" in cli.error("import", tmp_path / "linked", "--out", tmp_path / "t.h5")
    assert not (tmp_path / "t.h5").exists()
