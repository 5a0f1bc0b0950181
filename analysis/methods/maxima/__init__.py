"""The maximal contractions of a trial's session, and the trial in % of them."""

from functools import partial

from ...cohorts import Measure, compared
from ...model import Settings, listed
from ..base import Figure, Listing, Method, Notebook, Result, every_row, place_of
from .charts import attempts_chart, shares_chart
from .compute import Shares, find_shares
from .tables import attempts_table, maxima_table

_MEASURES = {
    "mean_pct_mvc": Measure("Mean activity", "% MVC"),
    "peak_pct_mvc": Measure("Highest half second", "% MVC"),
}


def _note(result: Result, shares: Shares | None, notebook: Notebook) -> None:
    for channel in result.emg:
        if shares and (own := shares.get(channel.name)):
            notebook.add({"mean_pct_mvc": own.mean_pct, "peak_pct_mvc": own.peak_pct}, **place_of(channel))


def _sentence(settings: Settings) -> str:
    return (
        "A muscle's maximal contraction was its best attempt of the same session, filtered alike. Attempts that were "
        "clipped, flat, a brief jolt or no more than rest were not used. A muscle without one stayed in its own unit, "
        "and gave no value in %."
    )


def which_attempts(result: Result) -> str:
    """For the methods text of one trial."""
    if result.maxima is None:
        return ""
    channels: dict[str, list[str]] = {}
    for name, peak in result.maxima.best.items():
        channels.setdefault(peak.attempt.title, []).append(name)
    best = "; ".join(f"'{title}' for {listed(names, joint=', ')}" for title, names in channels.items())
    lacking = [name for name in result.maxima.peaks if name not in result.maxima.best]
    sentences = [f"The best attempt was {best}."] if best else []
    return " ".join([*sentences, f"There was none for {listed(lacking, joint=', ')}."] if lacking else sentences)


MAXIMA: Method[Shares | None] = Method(
    name="maxima",
    title="Maxima",
    compute=find_shares,
    always=True,
    called_for=lambda result: result.maxima is not None,
    sentence=_sentence,
    emg="envelopes",
    json=lambda result, shares: {
        "maxima": maxima_table(result, shares).records(),
        "maximal_attempts": attempts_table(result, shares).records(),
    },
    tables={
        "maxima": Listing("Maximal contractions", maxima_table, every_row),
        "maximal_attempts": Listing("Every attempt", attempts_table),
    },
    figures=[
        Figure("In % of the maximum", shares_chart),
        Figure("Attempts", attempts_chart, "Discard a bad attempt on Record, under Maximal contractions."),
    ],
    measures=_MEASURES,
    note=_note,
    findings={
        "Activity in % MVC": partial(compared, measures=list(_MEASURES), x="muscle", colour="side", panels="condition")
    },
)
