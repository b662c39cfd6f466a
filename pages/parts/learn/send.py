"""Open a simulated trial, or a sample, from the Learn page."""

from collections.abc import Callable, Mapping

from curecore.analysis.choices import EndpointChoice, ModelChoice
from curecore.analysis.plan import MAIN, Analysis
from curecore.analysis.samples import SIMULATED_FILE, Sample
from curecore.data.prepare.preparation import Preparation
from curecore.data.table import Source
from curecore.report.learn.terms import describe
from curecore.simulation.trials import SimulatedTrial
from pages.parts.session.workspace import workspace
from pages.parts.ui.frame import go
from pages.parts.ui.open_work import replacing_button

# Choices and results whose names begin so do not depend on the open data.
LEARN = "learn-"
STUDY = f"{LEARN}study"


def offer_trial(
    trial: SimulatedTrial, label: str = "Send this trial to Data", labels: Mapping[str, str] | None = None
) -> None:
    offer(label, lambda: _open_trial(trial, labels or {}))


def offer(label: str, open_data: Callable[[], None]) -> None:
    """A button that opens other data, and keeps the visitor's place in Learn."""
    space = workspace()
    if replacing_button(label, key=f"send-{label}", icon=":material/table:"):
        choices = {key: value for key, value in space.choices.items() if key.startswith(LEARN)}
        study = space.kept(STUDY)
        open_data()
        space.choices.update(choices)
        if study is not None:
            space.keep(STUDY, study.fingerprint, study.value)
        go("data")


def _open_trial(trial: SimulatedTrial, labels: Mapping[str, str]) -> None:
    source = Source(SIMULATED_FILE, trial.data.to_csv(index=False, lineterminator="\n").encode())
    analysis = Analysis(
        title="Simulated trial",
        preparation=Preparation(labels={name: labels[name] for name in trial.data if name in labels}),
        endpoint=EndpointChoice(time="time", event="event", unit="years"),
        arm="X",
        models={MAIN: ModelChoice.of(trial.model)},
    )
    space = workspace()
    space.open_sources([source], analysis)
    credit = f"Simulated by Curecore, with seed {trial.seed}."
    about = "A trial from a lesson." if labels else describe(trial.scenario)
    space.sample = Sample((source.name,), about, credit, analysis, simulated=True)
