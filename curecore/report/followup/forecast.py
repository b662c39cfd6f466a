"""The forecast in sentences, in a table, and as a fan that carries the Kaplan-Meier curves on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from curecore.followup.event_free import Interval
from curecore.followup.forecast import CHECKED_REACH, DRAWS, Forecast
from curecore.followup.groups import EVERYONE
from curecore.followup.projection import RecentRate
from curecore.notices import Notice
from curecore.render import numbers
from curecore.render.blocks import Block, Paragraph, Table
from curecore.render.charts.chart import Band, Line, Mark, Points, group_colour
from curecore.report.time_scale import TimeScale
from curecore.report.vocabulary import Vocabulary
from curecore.wording import counted, listed

_FAN_STEPS = 25


def group_title(name: str) -> str:
    return "All patients" if name == EVERYONE else name


@dataclass(frozen=True, eq=False)
class ForecastWords:
    """Everything is said of the forecast's last time."""

    forecast: Forecast
    words: Vocabulary
    scale: TimeScale

    def name(self, group: str) -> str:
        return self.words.group(self.forecast.grouping.by, group_title(group))

    @property
    def time(self) -> float:
        return self.forecast.times[-1]

    @property
    def range(self) -> str:
        return f"{self.words.percent} range"

    @property
    def event_free(self) -> str:
        return "free of either event" if self.forecast.counts_competing else "event-free"

    def share(self, group: str) -> Interval:
        return self.forecast.at(group, self.time, self.words.level)

    def gap(self, group: str) -> Interval:
        return self.forecast.gap(group, self.time, self.words.level)

    def blocks(self) -> list[Block]:
        return [Paragraph(f"{self.sentence()} {self.recent_rates()}"), *self.notices()]

    def notices(self) -> list[Notice]:
        return [one for one in self.forecast.notices if one not in self.forecast.grouping.notices]

    def sentence(self) -> str:
        """Each group's share, and then the differences."""
        shares = []
        for place, group in enumerate(self.forecast.groups):
            share, low, high = map(numbers.percent, self.share(group))
            label = "" if place else f"{self.range} "
            shares.append(f"{share} ({label}{low} to {high}){self._in(group)}")
        text = f"{self._opening}: {listed(shares)} will be {self.event_free}."
        return f"{text} That puts {self._gaps(labelled=False)}." if self.forecast.others else text

    def short_sentence(self) -> str:
        """With groups to compare, their differences alone."""
        if not self.forecast.others:
            return self.sentence()
        return f"{self._opening}, as a share {self.event_free}: {self._gaps(labelled=True)}."

    def recent_rates(self) -> str:
        """What the forecast chiefly rests on."""
        rates: list[str] = []
        for group, recent in self.forecast.recent.items():
            seen = f"{counted(recent.events, 'event')} after {self._since(recent)}"
            if not math.isnan(recent.expected):
                seen += f", against {numbers.number(recent.expected, 2)} expected from other causes"
            verb = "" if rates else f" per {self._period} had an event"
            rates.append(f"{self._rate(recent)}{verb}{self._in(group)} ({seen})")
        return f"Lately, of every 100 patients at risk, {listed(rates)}."

    def table(self) -> Table:
        forecast, at = self.forecast, self.scale.at(self.time)
        rate = f"Recent events per 100 patients per {self._period}"
        shown = pd.DataFrame(
            {"Group": map(self.name, forecast.groups), rate: map(self._rate, forecast.recent.values())}
        )
        values = shown.assign(
            **{rate: [100 * one.rate * self.scale.size for one in forecast.recent.values()]}
        )
        limits = [f"{self.words.percent} {end} limit" for end in ("lower", "upper")]
        heading, shares = f"{self.event_free.capitalize()} {at}", list(map(self.share, forecast.groups))
        shown[f"{heading}\n({self.range})"] = [numbers.percent_interval(*one) for one in shares]
        values[[heading, *(f"Share: {limit}" for limit in limits)]] = shares
        if forecast.others:
            heading = f"Points ahead of {self.name(forecast.reference)}"
            gaps = {group: [100 * one for one in self.gap(group)] for group in forecast.others}
            texts = {group: "{} ({} to {})".format(*map(_signed, gap)) for group, gap in gaps.items()}
            shown[f"{heading}\n({self.range})"] = [texts.get(group, "") for group in forecast.groups]
            values[[heading, *(f"Points: {limit}" for limit in limits)]] = [
                gaps.get(group, [math.nan] * 3) for group in forecast.groups
            ]
        return Table(
            self.words.about_endpoint(f"forecast {at}"),
            shown,
            values=values,
            sheet="Forecast",
            caption="A forecast from the pace of late events, not an observation, and not adjusted for "
            "covariates. Recent events are those in the later part of follow-up.",
        )

    def fan(self, order: Sequence[str] | None = None) -> list[Mark]:
        """Coloured by each group's place in `order`. The axis must reach `time`."""
        marks: list[Mark] = []
        for place, group in enumerate(order or self.forecast.groups):
            projection = self.forecast.projections.get(group)
            if projection is None or projection.start >= self.time:
                continue
            times = np.linspace(projection.start, self.time, _FAN_STEPS)
            share, low, high = self.forecast.curve(group, times, self.words.level)
            shown, colour = times / self.scale.size, group_colour(place)
            hover = f"{self.name(group)}, forecast: {numbers.percent_interval(share[-1], low[-1], high[-1])}"
            marks += [
                Band(shown, low, high, colour=colour, opacity=0.11),
                Line(shown, share, colour=colour, dash="dash", width=1.8),
                Points(shown[-1], share[-1], colour=colour, hollow=True, hover=[hover]),
            ]
        return marks

    def fan_caption(self) -> str:
        return f"Dashed lines and their fans are an unadjusted forecast, with its {self.range}."

    def methods(self) -> str:
        hazard = "an excess hazard (beside the life table's deaths)" if self.forecast.excess else "a hazard"
        return (
            f"The share {self.event_free} {self.scale.at(self.time)} was forecast without covariates, by a "
            f"method of Curecore's own: each Kaplan-Meier curve was carried on with {hazard} averaged over "
            f"courses in which events slow down, keep their pace or die out ({DRAWS:,} draws). Its range was "
            f"checked on real cohorts, up to {CHECKED_REACH} times the length of follow-up."
        )

    @property
    def _period(self) -> str:
        return self.scale.unit.removesuffix("s") or "unit of time"

    @property
    def _opening(self) -> str:
        time = self.scale.text(self.time)
        return f"Unadjusted forecast for {time if self.scale.unit else f'time {time}'}"

    def _gaps(self, labelled: bool) -> str:
        gaps = []
        for place, group in enumerate(self.forecast.others):
            gap, low, high = (_signed(100 * one) for one in self.gap(group))
            label = f"{self.range} " if labelled and not place else ""
            gaps.append(f"{self.name(group)} at {gap} points ({label}{low} to {high})")
        return f"{listed(gaps)} against {self.name(self.forecast.reference)}"

    def _in(self, group: str) -> str:
        return "" if group == EVERYONE else f" in {self.name(group)}"

    def _rate(self, recent: RecentRate) -> str:
        rate = 100 * recent.rate * self.scale.size
        return numbers.decimal(rate, 1) if 0.95 <= rate < 9.95 else numbers.number(rate, 2)

    def _since(self, recent: RecentRate) -> str:
        time, unit = numbers.number(recent.since / self.scale.size, 2), self.scale.unit
        return f"{time} {unit.removesuffix('s') if time == '1' else unit}".strip()


def _signed(points: float) -> str:
    text = numbers.decimal(points, 0)
    return f"+{text}" if round(points) > 0 else text
