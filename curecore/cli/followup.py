"""`curecore followup`: is follow-up long enough for a cure model?"""

from typing import Annotated

from typer import Option

from curecore.analysis.assumed_censoring import assumed_censoring_notices
from curecore.analysis.cautions.followup import doubtful_notices
from curecore.analysis.choices import FollowupChoice
from curecore.analysis.endpoint import data_notices
from curecore.analysis.forecast import planned_forecast
from curecore.analysis.presentation import Presentation
from curecore.analysis.topics.followup import FollowupResult, followup_by_arm, followup_groups
from curecore.cli.endpoint_flags import EndpointFlags
from curecore.cli.flag_groups import with_flag_groups
from curecore.cli.messages import terminal_progress
from curecore.cli.options import File, Seed
from curecore.cli.output import Format, OutputStyle, emit
from curecore.cli.reading import ReadingFlags
from curecore.followup.assessment import DEFAULT_DRAWS, DEFAULT_EPSILON, check_grouping
from curecore.followup.verdict import read_followup
from curecore.notices import Notice
from curecore.report.followup.overview import followup_section
from curecore.report.notes import with_notes
from curecore.report.vocabulary import Vocabulary
from curecore.wording import counted

By = Annotated[str | None, Option("--by", metavar="COLUMN", help="Also check each level of this column.")]
Arm = Annotated[
    str | None,
    Option(
        "--arm", metavar="COLUMN", help="The arms that the verdict is judged in. Default: the --by groups."
    ),
]
ForecastTime = Annotated[
    float | None,
    Option(
        "--forecast-time", metavar="TIME", help="In the unit of the time column. Default: twice follow-up."
    ),
]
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
    arm: Arm = None,
    by: By = None,
    forecast_time: ForecastTime = None,
    tau: Tau = None,
    epsilon: Epsilon = DEFAULT_EPSILON,
    draws: Draws = DEFAULT_DRAWS,
    seed: Seed = None,
    grid: Grid = False,
    style: Format = OutputStyle.table,
) -> None:
    plan, trial = endpoint.open(file, reading)
    plan = plan.changed(arm=arm or by, presentation=Presentation.checked(forecast_time=forecast_time))
    by = by or arm
    grouping = followup_groups(plan, trial, by)
    with terminal_progress() as progress:
        check = check_grouping(grouping, tau=tau, epsilon=epsilon, draws=draws, seed=seed, progress=progress)
    choice = FollowupChoice(by=by, tau=tau, epsilon=epsilon, draws=draws, seed=check.seed)
    by_arm = None if by == plan.arm else read_followup(followup_groups(plan, trial, arm))
    result = FollowupResult(check, choice, by_arm, planned_forecast(plan, trial, grouping))
    everyone = check.grouping.everyone.plateau
    counts = f"{counted(everyone.events, 'event')}, {everyone.patients - everyone.events:,} censored."
    notices = [
        Notice("counts", counts),
        *trial.flow.notices,
        *data_notices(plan.changed(followup=result.choice), trial),
        *check.notices,
        *doubtful_notices(result),
        *assumed_censoring_notices(plan, trial, followup_by_arm),
    ]
    if seed is None:
        notices.append(Notice("seed", f"To repeat this run, add --seed {check.seed}."))
    words = Vocabulary.of(plan, trial)
    blocks = with_notes(followup_section(result, words, plan.endpoint.unit), words.claims)
    emit(check.grid() if grid else check.summary(), style, notices, blocks)
