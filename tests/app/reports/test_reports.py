import re
import shutil
from html.parser import HTMLParser

import pypdf
import pytest

from ergomyo.acquisition.store.review_log import ReviewLog
from ergomyo.acquisition.store.study import Study
from ergomyo.analysis.model.clinical import Clinical
from ergomyo.analysis.model.corrections import EditChannels, UseCycle
from ergomyo.app import api
from tests.studies import small_study

HOSTILE = '<script>$x^$ #panic("a") *b* & </svg>'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for key, value in attributes if key.endswith(("href", "src"))]

    def handle_data(self, data):
        self.text += f" {data}"


def test_a_studys_report_is_marked_vector_and_escaped(cli, tmp_path):
    study = small_study(tmp_path, "walking", 3)
    for subject in Study(study).subjects():
        subject.save(subject.sheet().model_copy(update={"clinical": Clinical(group=HOSTILE)}))
        log = ReviewLog(subject.sessions()[0].trials()[-1])
        log.add(EditChannels(edits={"TA_R": {"muscle": HOSTILE}}))
        log.set_condition(HOSTILE)
    log.add(UseCycle(at_s=2, used=False))
    api.study(study, settings={"onset_sd": 4}, jobs=1)
    for name in ("r.html", "r.pdf"):
        assert cli("report", study, "--set", "onset_sd=4", "--out", tmp_path / name)[0] == 0

    page, pages = Page(tmp_path / "r.html"), pypdf.PdfReader(tmp_path / "r.pdf").pages
    assert not {"script", "img", "image", "link"} & set(page.tags) and page.tags.count("svg") == 5
    assert all(link.startswith("#") for link in page.links)
    texts = [each.extract_text() for each in pages]
    assert len(pages) > 2 and all("SIMULATED DATA" in text for text in texts) and not any(p.images for p in pages)
    for text in (page.text, " ".join(texts)):
        text = re.sub(r"\s+", " ", text)
        assert HOSTILE in text and "plus 4 SD" in text and "1 cycle: excluded by the user" in text


def test_a_real_trials_report(cli, real, tmp_path):
    path, words = real("wilkinson-cycling/cycling.csv"), ("--preset", "cycling", "--channel", "Angle=crank_angle")
    assert cli("report", path, *words, "--set", "synergy_starts=2", "--out", tmp_path / "r.html")[0] == 0
    text = Page(tmp_path / "r.html").text
    assert "SIMULATED" not in text and "best of 2 starts" in text and "Flagged for" in text
    assert all(title in text for title in ("Profiles", "Onsets", "Synergies", "Cycles left out", "20-400 Hz"))


def test_a_subjects_report_follows_the_sessions_and_survives_a_bad_trial(tmp_path):
    study = Study(small_study(tmp_path, "mmg-fatigue", 2))
    first, other = study.subjects()
    later = first.add_session("later")
    shutil.copyfile(other.sessions()[0].trials()[-1], later.next_path("hold"))
    later.next_path("broken").write_text("x")
    api.study(study.path, jobs=1)
    (failure,) = api.report(first.path, tmp_path / "r.html")
    text, ends = (
        Page(tmp_path / "r.html").text,
        [api.analyze(s.trials()[-1]) for s in (first.sessions()[0], other.sessions()[0])],
    )
    assert "02-broken.h5" in failure and "cut short" in text
    assert "S01 over time: Endurance" in text and f"{ends[1]['endurance_s'] - ends[0]['endurance_s']:+.3g}" in text
    assert f"The test ended at {ends[1]['end_s']:.1f} s" in text


@pytest.mark.parametrize(
    ("target", "out", "cause"),
    [("a.h5", "r.docx", ".html or .pdf"), ("a.h5", "no/r.pdf", "no such folder"), (".", "r.pdf", "holds no trials")],
)
def test_a_report_that_cannot_be_made(cli, tmp_path, target, out, cause):
    assert cause in cli.error("report", tmp_path / target, "--out", tmp_path / out)
    assert not list(tmp_path.glob("*r.*"))
