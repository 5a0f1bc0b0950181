"""Who took part: each subject's age, sex, height and body mass, and their summary for a paper."""

from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import fmean, stdev

from ..cohorts import Cohort, Entry
from ..figures import Cell, Column, Section, Table
from ..model import counted, listed
from ..model.demographics import TITLES, UNITS, Demographics, Sex, shown

_KEYS = {"age_years": "age_years", "height_m": "height_cm", "mass_kg": "mass_kg"}
_SEXES: tuple[Sex, ...] = ("female", "male", "other", "undisclosed")
_NUMBERS = {key: Column(name, f"{TITLES[key]} ({UNITS[key]})", ".4g") for key, name in _KEYS.items()}


def described(person: Demographics) -> dict[Column, Cell]:
    numbers = {column: (value := getattr(person, key)) and shown(key, value) for key, column in _NUMBERS.items()}
    return {Column("sex", "Sex"): person.sex, **numbers}


def participants_table(cohort: Cohort) -> Table:
    """A row for each subject with a trial that counts."""
    return Table.keyed(
        {Column("subject", "Subject"): each.subject, Column("group", "Group"): each.group, **described(each.person)}
        for each in _subjects(cohort)
    )


def participants_summary(cohort: Cohort) -> Table:
    """With the number of subjects that each mean rests on."""
    rows = []
    for group, people in _groups(cohort).items():
        sexes = Counter(person.sex for person in people)
        row: dict[Column, Cell] = {Column("group", "Group"): group, Column("n", "n"): len(people)}
        row |= {Column(sex, sex.capitalize()): sexes[sex] for sex in _SEXES}
        for key, column in _NUMBERS.items():
            values = _given(people, key)
            row[Column(f"{column.key}_n", f"{TITLES[key]}: n")] = len(values)
            row[Column(f"{column.key}_mean", column.title)] = fmean(values) if values else None
            row[Column(f"{column.key}_sd", f"{TITLES[key]}: SD")] = stdev(values) if len(values) > 1 else None
        rows.append(row)
    return Table.keyed(rows)


def participants_section(cohort: Cohort) -> Section:
    """For a report: the summary as a paper prints it, and whose values are missing or doubtful."""
    rows = (
        {
            Column("group", "Group"): group,
            Column("n", "n"): len(people),
            Column("sex", "Sex"): _sexes(people) or None,
            **{column: _mean_sd(people, key) or None for key, column in _NUMBERS.items()},
        }
        for group, people in _groups(cohort).items()
    )
    subjects, notes = _subjects(cohort), [participants_sentence(cohort)]
    for key, title in TITLES.items():
        if lacking := [each.subject for each in subjects if getattr(each.person, key) is None]:
            notes.append(f"{title} is missing for {listed(lacking, 12, ', ')}. Enter it on the Subject screen.")
    notes += [f"{each.subject}: {each.person.doubt}" for each in subjects if each.person.doubt]
    return Section("Participants", tables={"Participants, mean ± SD": Table.keyed(rows)}, notes=notes)


def participants_sentence(cohort: Cohort) -> str:
    people = [each.person for each in _subjects(cohort)]
    numbers = [f"{TITLES[key].lower()} {own}" for key in _NUMBERS if (own := _mean_sd(people, key, f" {UNITS[key]}"))]
    facts = [_sexes(people), *numbers, *(["mean ± SD"] if "±" in "".join(numbers) else [])]
    details = f" ({'; '.join(filter(None, facts))})" if any(facts) else ""
    return f"The results are of {counted(len(people), 'participant')}{details}."


def _subjects(cohort: Cohort) -> list[Entry]:
    return list({entry.subject: entry for entry in cohort.counted}.values())


def _groups(cohort: Cohort) -> Mapping[str, list[Demographics]]:
    """All of them first, and then each group if there are several."""
    subjects = _subjects(cohort)
    groups = {entry.group: [each.person for each in subjects if each.group == entry.group] for entry in subjects}
    return {"all subjects": [each.person for each in subjects], **(groups if len(groups) > 1 else {})}


def _given(people: Sequence[Demographics], key: str) -> list[float]:
    return [shown(key, value) for person in people if (value := getattr(person, key)) is not None]


def _sexes(people: Sequence[Demographics]) -> str:
    counts = Counter(person.sex for person in people)
    parts = [f"{counts[sex]} {sex}" for sex in _SEXES if counts[sex]]
    return ", ".join((*parts, *([f"{counts[None]} not recorded"] if parts and counts[None] else [])))


def _mean_sd(people: Sequence[Demographics], key: str, unit: str = "") -> str:
    if not (values := _given(people, key)):
        return ""
    spread = f" ± {stdev(values):.1f}" if len(values) > 1 else ""
    return f"{fmean(values):.1f}{spread}{unit}" + (f", n = {len(values)}" if len(values) < len(people) else "")
