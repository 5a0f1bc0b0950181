import pytest

from ergomyo.analysis.model.naming import guess_channel


@pytest.mark.parametrize(
    ("label", "name", "kind", "muscle", "side", "unit"),
    [
        ("VL_L (uV)", "VL_L", "emg", "VL", "left", "uV"),
        ("vl_l [µv]", "vl_l", "emg", "VL", "left", "uV"),
        ("Left Tibialis anterior", "Left Tibialis anterior", "emg", "TA", "left", ""),
        ("RightVastusMedialis_mV", "RightVastusMedialis", "emg", "VM", "right", "mV"),
        ("RF", "RF", "emg", "RF", "", ""),
        ("RRF", "RRF", "emg", "RF", "right", ""),
        ("LTIB", "LTIB", "emg", "TA", "left", ""),
        ("GMax (V)", "GMax", "emg", "GMax", "", "V"),
        ("Biceps femoris short head (R)", "Biceps femoris short head (R)", "emg", "BFsh", "right", ""),
        ("EMG 3", "EMG 3", "emg", "", "", ""),
        ("VM (g)", "VM", "mmg", "VM", "", "g"),
        ("Handle Position (V)", "Handle Position", "handle_position", "", "", "V"),
        ("Handle force (N)", "Handle force", "handle_force", "", "", "N"),
        ("Handle speed (m/s)", "Handle speed", "other", "", "", "m/s"),
        ("Handle acc (m/s^2)", "Handle acc", "handle_acceleration", "", "", "m/s^2"),
        ("handle_acceleration", "handle_acceleration", "handle_acceleration", "", "", ""),
        ("HandleAccX (V)", "HandleAccX", "handle_acceleration", "", "", "V"),
        ("Handle Z (g)", "Handle Z", "handle_acceleration", "", "", "g"),
        ("Crank position (counts)", "Crank position", "crank_angle", "", "", "counts"),
        ("Crank torque (Nm)", "Crank torque", "other", "", "", "Nm"),
        ("Heel_R (mV)", "Heel_R", "other", "", "right", "mV"),
        ("seat_mm", "seat", "seat_position", "", "", "mm"),
        ("Knee flexion (°)", "Knee flexion", "knee_flexion", "", "", "deg"),
        ("Knee angle (deg)", "Knee angle", "knee_angle", "", "", "deg"),
        ("right_knee_x", "right_knee_x", "other", "", "right", ""),
        ("L.Tan (N)", "L.Tan", "tangential_force", "", "left", "N"),
        ("RPM (1/min)", "RPM", "other", "", "", "1/min"),
        ("Angle (deg)", "Angle", "other", "", "", "deg"),
        ("ECG (mV)", "ECG", "other", "", "", "mV"),
    ],
)
def test_guesses(label, name, kind, muscle, side, unit):
    channel = guess_channel(label)
    assert (channel.name, channel.kind, channel.muscle, channel.side, channel.unit) == (name, kind, muscle, side, unit)
