"""The sample trials, each with readable labels and a model that is ready to run."""

from collections.abc import Mapping
from dataclasses import dataclass

from curecore.analysis.choices import EndpointChoice, ModelChoice, RunSettings
from curecore.analysis.plan import MAIN, Analysis
from curecore.data.prepare.preparation import Preparation, Source
from curecore.data.prepare.steps import Filter, FromDates, Recode
from curecore.locations import SAMPLE_DATA

# A trial from the Learn page has no fixed contents to be known by.
SIMULATED_FILE = "simulated_trial.csv"


@dataclass(frozen=True)
class Sample:
    files: tuple[str, ...]
    summary: str
    credit: str
    analysis: Analysis
    simulated: bool = False

    @property
    def title(self) -> str:
        return self.analysis.title

    def sources(self) -> list[Source]:
        return [Source.load(SAMPLE_DATA / name) for name in self.files]


_COLON = Sample(
    ("colon.csv",),
    "929 patients, three arms, time to recurrence. Lymph nodes and differentiation have a few real gaps.",
    "Real trial: Moertel et al., from R's survival package.",
    Analysis(
        title="Colon cancer trial",
        preparation=Preparation(
            labels={
                "id": "Patient",
                "rx": "Treatment",
                "sex": "Male sex",
                "age": "Age in years",
                "obstruct": "Obstruction",
                "perfor": "Perforation",
                "adhere": "Adherence to nearby organs",
                "nodes": "Positive lymph nodes",
                "status": "Recurrence",
                "differ": "Differentiation",
                "extent": "Local spread",
                "surg": "Long wait after surgery",
                "node4": "More than 4 positive nodes",
                "time": "Days to recurrence",
            },
            steps=(
                Recode(column="differ", values={"1": "Well", "2": "Moderate", "3": "Poor"}),
                Recode(
                    column="extent",
                    values={"1": "Submucosa", "2": "Muscle", "3": "Serosa", "4": "Contiguous"},
                ),
            ),
        ),
        endpoint=EndpointChoice(time="time", event="status", unit="days"),
        arm="rx",
        randomised=True,
        models={
            MAIN: ModelChoice(
                incidence=("rx", "nodes", "differ"),
                latency=("rx", "nodes", "differ"),
                reference={"rx": "Obs"},
                auxiliary=("node4",),
            )
        },
        settings=RunSettings(seed=1),
    ),
)

_WILMS = Sample(
    ("wilms.csv",),
    "4,028 children, time to relapse. Central histology is hidden for 71%, and complete cases mislead.",
    "Real study: Breslow and Chatterjee, from R's survival package.",
    Analysis(
        title="Wilms tumour study",
        preparation=Preparation(
            labels={
                "seqno": "Patient",
                "edrel": "Days to relapse",
                "rel": "Relapse",
                "histology": "Central histology",
                "local_histology": "Local histology",
                "stage": "Stage",
                "stage_group": "Stage group",
                "age_years": "Age in years",
                "study": "Study",
                "in_subcohort": "In the subcohort",
                "histology_truth": "Central histology, nothing hidden",
            },
            column_types={"stage": "category", "study": "category"},
        ),
        endpoint=EndpointChoice(time="edrel", event="rel", unit="days"),
        arm="stage_group",
        randomised=False,
        models={
            MAIN: ModelChoice(
                incidence=("histology", "stage_group", "age_years"),
                latency=("histology", "stage_group"),
                auxiliary=("local_histology",),
            )
        },
        settings=RunSettings(seed=1),
    ),
)

_OSTEOSARCOMA = Sample(
    ("osteosarcoma_simulated.csv",),
    "429 simulated patients, two arms, time to progression. Histological response is missing for 12%.",
    "Simulated, in the shape of the case study of Cipriani et al.",
    Analysis(
        title="Simulated osteosarcoma trial",
        preparation=Preparation(
            labels={
                "patient": "Patient",
                "treatment": "Treatment",
                "sex": "Sex",
                "response": "Histological response",
                "years": "Years to progression",
                "progression": "Progression",
            }
        ),
        endpoint=EndpointChoice(time="years", event="progression", unit="years"),
        arm="treatment",
        randomised=True,
        models={
            MAIN: ModelChoice(
                incidence=("response", "sex"),
                latency=("response", "treatment"),
                reference={"response": "Poor"},
            )
        },
        settings=RunSettings(seed=1),
    ),
    simulated=True,
)

_ADAM = Sample(
    ("colon_adtte.xpt", "colon_adsl.xpt"),
    "The same 929 patients as a sponsor would send them: ADTTE with two endpoints, and ADSL.",
    "Real trial, put into the ADaM layout for Curecore.",
    Analysis(
        title="Colon trial, CDISC ADaM",
        preparation=Preparation(
            steps=(Filter(column="PARAMCD", values=("TTR",)), Filter(column="ITTFL", values=("Y",)))
        ),
        endpoint=EndpointChoice(time="AVAL", event="CNSR", unit="days"),
        arm="TRT01P",
        randomised=True,
        models={
            MAIN: ModelChoice(
                incidence=("TRT01P", "NODES", "DIFFER"),
                latency=("TRT01P", "NODES", "DIFFER"),
                reference={"TRT01P": "Obs", "DIFFER": "Well"},
                auxiliary=("NODE4",),
            )
        },
        settings=RunSettings(seed=1),
    ),
)

_DATES = Sample(
    ("colon_dates.xlsx",),
    "The same patients in a clinic's workbook: dates of recurrence, death and last contact, and no times.",
    "Real trial. The dates are invented, and keep its times.",
    Analysis(
        title="Colon trial, invented dates",
        preparation=Preparation(
            steps=(
                FromDates(
                    time="time",
                    event="event",
                    start="Date of randomisation",
                    events=("Date of recurrence",),
                    last_seen="Date last seen",
                    censors=("Date of death",),
                ),
            )
        ),
        endpoint=EndpointChoice(time="time", event="event", unit="days"),
        arm="Arm",
        randomised=True,
        models={
            MAIN: ModelChoice(
                incidence=("Arm", "Positive nodes", "Differentiation"),
                latency=("Arm", "Positive nodes", "Differentiation"),
                reference={"Arm": "Observation", "Differentiation": "Well"},
            )
        },
        settings=RunSettings(seed=1),
    ),
)

_LEUKAEMIA = Sample(
    ("myeloid.csv",),
    "646 patients, two arms, time to relapse. Many die without one, which competes with it.",
    "Real trial, perturbed by its authors: Le-Rademacher et al., from R's survival package.",
    Analysis(
        title="Myeloid leukaemia trial",
        preparation=Preparation(
            labels={
                "id": "Patient",
                "treatment": "Treatment",
                "sex": "Sex",
                "days": "Days to relapse or death",
                "outcome": "First event",
            }
        ),
        endpoint=EndpointChoice(
            time="days",
            event="outcome",
            event_value="Relapse",
            competing=("Death without relapse",),
            unit="days",
            name="Time to relapse",
        ),
        arm="treatment",
        randomised=True,
        models={MAIN: ModelChoice(incidence=("treatment", "sex"), latency=("treatment",))},
        settings=RunSettings(seed=1),
    ),
)

SAMPLES = {
    "colon": _COLON,
    "wilms": _WILMS,
    "osteosarcoma": _OSTEOSARCOMA,
    "leukaemia": _LEUKAEMIA,
    "adam": _ADAM,
    "dates": _DATES,
}


def sample_with(hashes: Mapping[str, str]) -> Sample | None:
    """The sample whose files have these contents, whatever they are called now."""
    for sample in SAMPLES.values():
        if [source.sha256 for source in sample.sources()] == list(hashes.values()):
            return sample
    return None


def is_simulated(hashes: Mapping[str, str]) -> bool:
    if SIMULATED_FILE in hashes:
        return True
    sample = sample_with(hashes)
    return sample is not None and sample.simulated
