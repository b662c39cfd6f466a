"""How the results are put, as it is written on the command line."""

from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from curecore.analysis.presentation import SECTIONS, Presentation
from curecore.analysis.topics.table import TOPICS
from curecore.cli.flag_groups import flag
from curecore.cli.options import split_list
from curecore.errors import InputError
from curecore.model.inference import checked_level

_NAMES = ", ".join([*SECTIONS, *TOPICS])


@dataclass(frozen=True)
class PresentationFlags:
    level: Annotated[
        float | None, flag("--level", "SHARE", "Of every confidence interval. Default: 0.95.")
    ] = None
    odds_of_cure: Annotated[
        bool | None,
        Option(
            "--odds-of-cure/--no-odds-of-cure",
            help="Show odds ratios of cure, in place of those of not being cured.",
            show_default=False,
        ),
    ] = None
    horizon: Annotated[
        float | None,
        flag("--horizon", "TIME", "Of the restricted means, in the unit of the time column."),
    ] = None
    times: Annotated[
        list[str] | None, flag("--times", "TIMES", "When to compare survival. Default: at the horizon.")
    ] = None
    forecast_time: Annotated[
        float | None,
        flag("--forecast-time", "TIME", "When to forecast the share event-free. Default: twice follow-up."),
    ] = None
    sections: Annotated[
        list[str] | None,
        flag(
            "--sections", "NAMES", f"Of the report: all (the default), brief, or the brief one with {_NAMES}."
        ),
    ] = None

    def over(self, saved: Presentation) -> Presentation:
        """The `saved` choices, but for the flags that were given."""
        given: dict[str, Any] = {
            "level": None if self.level is None else checked_level(self.level),
            "odds_of_cure": self.odds_of_cure,
            "horizon": self.horizon,
            "forecast_time": self.forecast_time,
            "times": split_list(self.times) or None,
        }
        fields = dict(saved) | {name: value for name, value in given.items() if value is not None}
        if names := split_list(self.sections):
            if "all" in names and len(names) > 1:
                raise InputError("--sections all stands alone. Give it, or name the sections.")
            fields["sections"] = None if "all" in names else [name for name in names if name != "brief"]
        return Presentation.checked(**fields)
