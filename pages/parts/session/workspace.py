"""Everything in one analysis: its files, choices and results. Nothing here is shared or written to disk."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st

from curecore.analysis.arm_recorded import with_arm_recorded
from curecore.analysis.baseline_choices import BaselineChoice
from curecore.analysis.endpoint import endpoint_name
from curecore.analysis.plan import Analysis
from curecore.analysis.samples import SAMPLES, Sample
from curecore.analysis.topics.table import TOPICS
from curecore.data.endpoint import Endpoint, code_endpoint
from curecore.data.prepare.preparation import Source, Trial, prepare
from curecore.errors import CureError
from pages.parts.session.background import Job, Work, detached

MAIN_RUN = "main"
PLAN = "plan"  # of a trial to come: its settings among the choices, and its simulation among the jobs
# The same file and choices give the same numbers tomorrow, unless the user picks another seed.
DEFAULT_SEED = 1

TAB = "tab"  # where Streamlit's session state holds the `Tab`
# These describe the endpoint, and change no estimate.
_DESCRIPTIONS = {"name": None, "unit": None, "other_deaths": None}
_generations = itertools.count()

Value = TypeVar("Value")


@dataclass(frozen=True)
class Kept:
    """A result, with the fingerprint of what it was computed from."""

    value: Any
    fingerprint: object


class Workspace:
    def __init__(self) -> None:
        self._source_edition = 0
        self.jobs: dict[str, Job] = {}
        self.clear()

    def clear(self) -> None:
        self.cancel_jobs()
        self.renew_widgets()
        self.sources: tuple[Source, ...] = ()
        self.sample: Sample | None = None
        self.analysis = Analysis()
        self.jobs = {}
        self.choices: dict[str, Any] = {}
        self._results: dict[str, Kept] = {}
        self._memos: dict[str, Kept] = {}

    def renew_widgets(self) -> None:
        """`generation` is part of every widget key, so that new data and a new tab get new widgets."""
        self.generation = next(_generations)
        self.widget_values: dict[str, Any] = {}
        self.widget_formats: dict[str, Callable[[Any], str]] = {}
        self.touched_widgets: set[str] = set()

    @property
    def is_empty(self) -> bool:
        return not (self.sources or self.jobs or self._results)

    def open_sources(self, sources: Sequence[Source], analysis: Analysis | None = None) -> None:
        """Start afresh on these files, with a saved analysis if one is given. A trial's plan stays."""
        plan = {name: settings for name, settings in self.choices.items() if name == PLAN}
        self.clear()
        self.choices = plan
        self.set_sources(sources)
        self.analysis = analysis or Analysis()
        if self.analysis.settings.seed is None:
            self.update(settings=self.analysis.settings.changed(seed=DEFAULT_SEED))

    def open_sample(self, key: str) -> None:
        sample = SAMPLES[key]
        self.open_sources(sample.sources(), sample.analysis)
        self.sample = sample

    def set_sources(self, sources: Sequence[Source]) -> None:
        """Add or drop a file and keep the choices. Results become stale."""
        self.sources = tuple(sources)
        self._source_edition += 1

    def update(self, **fields: Any) -> None:
        """Replace fields of the analysis."""
        self.analysis = self.analysis.changed(**fields)

    @property
    def title(self) -> str:
        return self.sample.title if self.sample else ", ".join(source.name for source in self.sources)

    @property
    def trial(self) -> Trial:
        """The prepared data; raises the CureError if they cannot be prepared."""
        analysis, prepared = self.analysis, self._prepared
        key = prepared, analysis.arm, analysis.impute_arm
        return self.memo("arm-recorded", key, lambda: with_arm_recorded(analysis, prepared))

    @property
    def _prepared(self) -> Trial:
        key = (self._source_edition, self.analysis.preparation)
        return self.memo("trial", key, lambda: prepare(self.sources, self.analysis.preparation))

    @property
    def endpoint(self) -> Endpoint:
        """The coded endpoint of the prepared data; raises the CureError if there is none."""
        response = self.analysis.endpoint.response
        return self.memo("endpoint", self.endpoint_key, lambda: code_endpoint(self.trial.frame, response))

    @property
    def endpoint_name(self) -> str:
        """Empty while there is no endpoint, or the data cannot be prepared."""
        if not (self.sources and self.analysis.has_endpoint):
            return ""
        try:
            key = self.trial, self.analysis.endpoint
            return self.memo("endpoint-name", key, lambda: endpoint_name(self.analysis, self.trial))
        except CureError:
            return ""

    @property
    def data_key(self) -> object:
        """The fingerprint of the prepared data's values. A new label changes no number."""
        try:
            required = None if self.trial is self._prepared else self.analysis.arm
        except CureError:
            required = None
        return self._source_edition, self.analysis.preparation.model_dump(exclude={"labels"}), required

    @property
    def endpoint_key(self) -> object:
        return self.data_key, self.analysis.endpoint.changed(**_DESCRIPTIONS)

    @property
    def run_key(self) -> object:
        """The fingerprint of the main analysis: everything that its fits depend on."""
        analysis, baseline = self.analysis, self.analysis.baseline
        # Background mortality may come from yearly rates, which are put into the unit of time.
        unit = None if baseline == BaselineChoice(name=baseline.name) else analysis.endpoint.unit
        model = analysis.models.get(analysis.main_model)
        return self.endpoint_key, model, analysis.arm, baseline, unit, analysis.settings

    def topic_key(self, topic: str) -> object:
        """The fingerprint of the follow-up check or a review analysis, by its field in the plan."""
        analysis = self.analysis
        upstream = self.endpoint_key if topic == "followup" else self.run_key
        # The rest of the endpoint is upstream. A topic may choose its times by the unit.
        fields = dict(analysis) | {"endpoint": analysis.endpoint.unit}
        return upstream, *(fields[name] for name in (topic, *TOPICS[topic].reads))

    def memo(self, name: str, key: object, compute: Callable[[], Value]) -> Value:
        """Compute once for each `key`, keeping only the latest. A refusal is remembered too."""
        kept = self._memos.get(name)
        if kept is None or kept.fingerprint != key:
            try:
                kept = Kept(compute(), key)
            except CureError as error:
                kept = Kept(detached(error), key)
            self._memos[name] = kept
        if isinstance(kept.value, CureError):
            raise kept.value.with_traceback(None)
        return kept.value

    def start(self, name: str, fingerprint: object, work: Work) -> None:
        """Run `work` in the background, in place of any job of that name."""
        self.kept(name)
        self.drop_job(name)
        self.jobs[name] = Job(work, fingerprint)

    def drop_job(self, name: str) -> None:
        if job := self.jobs.pop(name, None):
            job.cancel()

    def is_running(self, name: str) -> bool:
        return name in self.jobs and self.jobs[name].running

    def cancel_jobs(self) -> None:
        for job in list(self.jobs.values()):
            job.cancel()

    def keep(self, name: str, fingerprint: object, value: object) -> None:
        self._results[name] = Kept(value, fingerprint)

    def kept(self, name: str) -> Kept | None:
        """The latest result of that name, stale or not."""
        job = self.jobs.get(name)
        if job is not None and job.value is not None:
            self.keep(name, job.fingerprint, job.value)
            del self.jobs[name]
        return self._results.get(name)

    def result(self, name: str, fingerprint: object) -> Any:
        """The result of that name if it is up to date, otherwise None."""
        kept = self.kept(name)
        return kept.value if kept is not None and kept.fingerprint == fingerprint else None


def workspace() -> Workspace:
    """The workspace that this tab has open."""
    return st.session_state[TAB].entry.space
