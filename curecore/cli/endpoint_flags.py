"""The flags that give the endpoint: a time and an event, or the dates to build them from."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from curecore.analysis.choices import EndpointChoice
from curecore.analysis.plan import Analysis
from curecore.cli.flag_groups import flag
from curecore.cli.options import split_list
from curecore.cli.reading import ReadingFlags
from curecore.data.columns import find_column
from curecore.data.prepare.preparation import Trial
from curecore.data.prepare.sequence import free_name
from curecore.data.prepare.steps import DAYS_IN, FromDates
from curecore.data.proposals import proposed_dates
from curecore.data.roles.pairs import endpoint_pairs
from curecore.data.roles.units import stated_unit
from curecore.errors import InputError
from curecore.wording import listed, quoted

_EITHER = "Give --time and --event, or else --start, --event-dates and --last-seen."


@dataclass(frozen=True)
class EndpointFlags:
    time: Annotated[str | None, flag("--time", "COLUMN", "Time to the event or to the last contact.")] = None
    event: Annotated[str | None, flag("--event", "COLUMN", "Whether the event happened.")] = None
    event_value: Annotated[
        list[str] | None,
        flag("--event-value", "VALUE", "The value or values that mean an event, if not obvious."),
    ] = None
    competing: Annotated[
        list[str] | None,
        flag("--competing", "VALUE", "The value or values that rule the event out, such as a death."),
    ] = None
    cluster: Annotated[
        str | None, flag("--cluster", "COLUMN", "Centres, for which the intervals and tests allow.")
    ] = None
    start: Annotated[
        str | None,
        flag("--start", "COLUMN", "In place of --time and --event: the date on which follow-up starts."),
    ] = None
    event_dates: Annotated[
        list[str] | None,
        flag("--event-dates", "COLUMNS", "With --start: dates of events. The earliest counts."),
    ] = None
    last_seen: Annotated[
        str | None, flag("--last-seen", "COLUMN", "With --start: the date of the last contact.")
    ] = None
    censor_dates: Annotated[
        list[str] | None,
        flag("--censor-dates", "COLUMNS", "With --start: dates that end follow-up without an event."),
    ] = None
    competing_dates: Annotated[
        list[str] | None,
        flag("--competing-dates", "COLUMNS", "With --start: dates that rule the event out, such as a death."),
    ] = None
    count_first_day: Annotated[
        bool, Option("--count-first-day", help="With --start: the start is day 1, as in ADaM, and not day 0.")
    ] = False
    date_order: Annotated[
        str | None, flag("--date-order", "ORDER", "day-first or month-first, where the dates leave it open.")
    ] = None
    unit: Annotated[
        str | None,
        flag("--unit", "UNIT", "days, weeks, months or years. Default: as the data state; days, from dates."),
    ] = None
    endpoint_name: Annotated[
        str | None,
        flag("--endpoint-name", "TEXT", 'Such as "Event-free survival". Default: from the columns.'),
    ] = None
    other_deaths: Annotated[
        bool | None,
        Option(
            "--other-deaths/--no-other-deaths",
            help="Whether deaths from other causes count as events. Default: as the name suggests.",
            show_default=False,
        ),
    ] = None

    def open(self, file: Path, reading: ReadingFlags) -> tuple[Analysis, Trial]:
        """The prepared data, and a plan that has their preparation and the endpoint."""
        if self.unit is not None and self.unit not in DAYS_IN:
            raise InputError(f"--unit takes days, weeks, months or years; got {quoted(self.unit)}.")
        step, further = None, (self.censor_dates, self.competing_dates, self.count_first_day, self.date_order)
        if self.start or self.event_dates or self.last_seen or any(further):
            self._check_dates()
            step = self._dates_step(reading.trial_so_far(file))
            trial, time, event = reading.trial(file, step), step.time, step.event
        else:
            trial = reading.trial(file)
            if self.time is None or self.event is None:
                raise InputError(f"The endpoint is not given in full. {_EITHER} {_suggestion(trial)}".strip())
            time, event = self.time, self.event
        for column in (time, event, *trial.preparation.labels):
            find_column(trial.frame, column)
        values = split_list(self.event_value)
        endpoint = EndpointChoice(
            time=time,
            event=event,
            event_value=None if not self.event_value else values[0] if len(values) == 1 else tuple(values),
            unit=self.unit or stated_unit(trial.frame, time),
            name=(self.endpoint_name or "").strip() or None,
            other_deaths=self.other_deaths,
            competing=tuple(split_list(self.competing)) or None,
            cluster=self.cluster,
        )
        endpoint = endpoint if step is None else endpoint.built_by(step)
        return Analysis(preparation=trial.preparation, endpoint=endpoint), trial

    def _check_dates(self) -> None:
        if self.time or self.event or self.event_value or self.competing:
            raise InputError(f"The endpoint is given twice, as columns and as dates. {_EITHER}")
        needed = {"--start": self.start, "--event-dates": self.event_dates, "--last-seen": self.last_seen}
        if absent := [name for name, given in needed.items() if not given]:
            raise InputError(f"An endpoint from dates also needs {listed(absent)}.")

    def _dates_step(self, trial: Trial) -> FromDates:
        columns = trial.frame.columns

        def named(given: list[str] | None) -> list[str]:
            return [
                name for text in given or () for name in ([text] if text in columns else split_list([text]))
            ]

        return FromDates.checked(
            time=free_name("time", columns),
            event=free_name("event", columns),
            start=self.start,
            events=named(self.event_dates),
            last_seen=self.last_seen,
            censors=named(self.censor_dates),
            competing=named(self.competing_dates),
            inclusive=self.count_first_day,
            unit=self.unit or "days",
            order=self.date_order,
        )


def _suggestion(trial: Trial) -> str:
    """In double quotes, since Windows' cmd passes single ones on."""
    options = [f'--time "{time}" --event "{event}"' for time, event in endpoint_pairs(trial.frame)]
    if (dates := proposed_dates(trial.frame)).complete:
        events = " ".join(f'--event-dates "{name}"' for name in dates.events)
        options.append(f'--start "{dates.start}" {events} --last-seen "{dates.last_seen}"')
    return f"These data suggest: {'; or '.join(options)}" if options else ""
