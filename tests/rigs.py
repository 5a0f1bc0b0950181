import tomli_w

from ergomyo.app import api


def write_rig(folder, *devices):
    path = folder / "rig.toml"
    path.write_text(tomli_w.dumps({"device": list(devices)}))
    return path


def record_rig(folder, seconds, *devices, **options):
    return api.record(write_rig(folder, *devices), seconds, folder / "trial.h5", **options)


def simulate(folder, name, seconds, driver, **settings):
    rig = write_rig(folder, {"driver": f"simulated-{driver}", **settings})
    return api.record(rig, seconds, folder / f"{name}.h5", speed=1000)


def channels_of(path):
    return {channel["channel"]: channel for channel in api.info(path)["channels"]}
