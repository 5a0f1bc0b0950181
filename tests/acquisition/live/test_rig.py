import pytest

from ergomyo.app import api
from tests.rigs import record_device


def test_a_rig_describes_channels(tmp_path):
    path = record_device(tmp_path, "mapped", 1, '[device.channels.seat]\nscale = 1000\ncalibrated_unit = "mm"')
    seat = api.info(path)["channels"][-1]
    assert seat["unit"] == "mm" and 50 < seat["mean"] < 600


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "lists no device"),
        ("[[device]\n", "not valid TOML"),
        ('[[device]]\ndriver = "simulated-rover"', "device 1: .*Did you mean 'simulated-rower'"),
        ('[[device]]\ndriver = "simulated-rower"\nsead = 1', "Did you mean 'seed'"),
        ('[[device]]\ndriver = "simulated-rower"\nstrokes_per_min = 400', "'strokes_per_min' is '400'"),
        ('[[device]]\ndriver = "replay"', "'file' is missing"),
        ('[[device]]\ndriver = "replay"\nfile = "none.csv"', "no such file"),
        ('format_version = 9\n[[device]]\ndriver = "simulated-rower"', "Update ergomyo"),
    ],
)
def test_a_bad_rig_names_the_cause_and_leaves_no_file(tmp_path, text, message):
    (tmp_path / "rig.toml").write_text(text, encoding="utf-16")
    with pytest.raises(api.InputError, match=message):
        api.record(tmp_path / "rig.toml", 1, tmp_path / "out.h5")
    assert not list(tmp_path.glob("out*"))
