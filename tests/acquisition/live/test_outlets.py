import numpy as np
import pytest

from tests.rigs import in_a_network_of_its_own


def test_outlets_exist_only_when_asked_for(tmp_path):
    report = in_a_network_of_its_own(tmp_path, "outlets")
    assert report["unasked"] == report["withdrawn"] == []
    (angles, angle_stamps), (events, stamps) = report["ergomyo SIMULATED knee"], report["ergomyo SIMULATED events"]
    assert (np.min(angles), np.max(angles)) == pytest.approx((48, 152), abs=6)
    assert np.mean(np.diff(angle_stamps)) == pytest.approx(0.02, rel=0.05)
    texts = [text for (text,) in events]
    assert any(text.startswith("alarm: TA_L") for text in texts)
    for kind, low, high in (("catch", 45, 65), ("finish", 140, 160)):
        at = np.interp(
            [stamp for stamp, text in zip(stamps, texts, strict=True) if text == kind], angle_stamps, np.ravel(angles)
        )
        assert len(at) >= 3 and low < np.median(at) < high
