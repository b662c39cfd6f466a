"""`curecore followup`: is follow-up long enough for a cure model?"""

from typing import Annotated

from typer import Option

from curecore.analysis.cautions.followup import doubtful_notices
from curecore.analysis.choices import FollowupChoice, ModelChoice
from curecore.analysis.endpoint import data_notices
from curecore.analysis.topics.followup import FollowupResult
from curecore.cli.endpoint_flags import EndpointFlags
from curecore.cli.flag_groups import with_flag_groups
from curecore.cli.messages import terminal_progress
from curecore.cli.options import File, Seed
from curecore.cli.output import Format, OutputStyle, emit
from curecore.cli.reading import ReadingFlags
from curecore.followup.assessment import DEFAULT_DRAWS, DEFAULT_EPSILON, check_followup
from curecore.notices import Notice
from curecore.report.followup.overview import followup_section
from curecore.report.vocabulary import Vocabulary
from curecore.wording import counted

By = Annotated[str | None, Option("--by", metavar="COLUMN", help="Also check each level of this column.")]
Tau = Annotated[
    float | None,
    Option(
        "--tau",
        metavar="T",
        help="A time after which events are practically impossible, in the unit of the time column. "
        "Default: twice the longest follow-up.",
    ),
]
Epsilon = Annotated[
    float,
    Option("--epsilon", metavar="E", help="The share of the uncured whose event may come after follow-up."),
]
Draws = Annotated[int, Option("--draws", metavar="B", help="Bootstrap samples for each test.")]
Grid = Annotated[
    bool, Option("--grid", help="With csv or json: the epsilon-by-tau table in place of the summary.")
]


@with_flag_groups
def followup(
    file: File,
    endpoint: EndpointFlags,
    reading: ReadingFlags,
    by: By = None,
    tau: Tau = None,
    epsilon: Epsilon = DEFAULT_EPSILON,
    draws: Draws = DEFAULT_DRAWS,
    seed: Seed = None,
    grid: Grid = False,
    style: Format = OutputStyle.table,
) -> None:
    plan, trial = endpoint.open(file, reading)
    model = plan.with_model(ModelChoice()).cure_model()
    with terminal_progress() as progress:
        check = check_followup(
            trial.frame,
            model.time,
            model.event,
            event_value=model.event_value,
            by=by,
            tau=tau,
            epsilon=epsilon,
            draws=draws,
            seed=seed,
            progress=progress,
        )
    result = FollowupResult(
        check, FollowupChoice(by=by, tau=tau, epsilon=epsilon, draws=draws, seed=check.seed)
    )
    everyone = check.grouping.everyone.plateau
    counts = f"{counted(everyone.events, 'event')}, {everyone.patients - everyone.events:,} censored."
    notices = [
        Notice("counts", counts),
        *trial.flow.notices,
        *data_notices(plan.changed(followup=result.choice), trial),
        *check.notices,
        *doubtful_notices(result),
    ]
    if seed is None:
        notices.append(Notice("seed", f"To repeat this run, add --seed {check.seed}."))
    blocks = followup_section(result, Vocabulary(trial.labels), plan.endpoint.unit)
    emit(check.grid() if grid else check.summary(), style, notices, blocks)
