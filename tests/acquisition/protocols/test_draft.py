import tomllib

import pytest

from ergomyo.acquisition.protocols.draft import Draft, DraftStep
from ergomyo.acquisition.protocols.protocol import built_in_protocols, load_protocol, parse_protocol, protocol_text

ODD = '''# Approved by the ethics board
title = "Odd # one"  # short

# Easy first
[[step]]
kind = "break"  # really a spin
seconds = 90.5
rate_per_min = 20
instruction = """Say "[[step]]"
# aloud"""

[[ step ]]
kind = 'trial'
# Ask first
name = 'C:\\\\ #2'
until = "stopped"
# The end
'''


@pytest.mark.parametrize("name", built_in_protocols())
def test_the_form_writes_the_protocol_that_it_read(name):
    text = protocol_text(name)
    written = Draft.of(text, name).text
    assert parse_protocol(written, name) == load_protocol(name)
    assert all(line in written for line in text.splitlines() if line.startswith("#"))


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_comments_and_unusual_fields_follow_their_step(ending):
    draft = Draft.of(ODD.replace("\n", ending), "odd")
    draft.steps.reverse()
    assert tomllib.loads(draft.text)["step"] == tomllib.loads(ODD)["step"][::-1]
    marks = [line for line in draft.text.splitlines() if line.startswith(("#", "kind"))]
    assert marks == [
        *("# Approved by the ethics board", "# short"),
        *("# Ask first", "# The end", 'kind = "trial"'),
        *("# Easy first", "# really a spin", 'kind = "break"'),
    ]


def test_comments_of_inline_steps_are_kept_at_the_top():
    assert Draft.of('step = [\n{ kind = "rest" }, # still\n]', "p").text.startswith("# still\n")


def test_another_kind_sets_fields_aside_until_the_kind_is_back():
    table = {"kind": "trial", "seconds": 60, "until": "cycles", "needed_cycles": 5}
    step = DraftStep(dict(table))
    step.set("kind", "break")
    assert (step.table, step.problems()) == ({"kind": "break", "seconds": 60}, {})
    step.set("kind", "trial")
    assert step.table == table


@pytest.mark.parametrize(
    ("key", "typed", "problems"),
    [
        ("seconds", "1:30", {}),
        ("seconds", "7,5", {}),
        ("seconds", "", {"seconds": "Say how long it lasts"}),
        ("seconds", "0", {"seconds": "More than 0"}),
        ("seconds", "nan", {"seconds": "Not a number"}),
        ("needed_cycles", "2.5", {"needed_cycles": "A whole number"}),
        ("rate_per_min", "5", {"rate_per_min": "At least 10"}),
        ("until", "cycles", {"needed_cycles": "Say how many"}),
        ("power_pct", "80", {"power_pct": "Give W or a share, not both"}),
        ("passive_s", "1:00", {"passive_s": "Less than the whole length"}),
    ],
)
def test_a_problem_names_its_field(key, typed, problems):
    step = DraftStep({"kind": "trial", "seconds": 60, "power_w": 100})
    step.set(key, typed)
    assert step.problems() == problems
