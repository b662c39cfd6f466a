"""The tests behind the reading: the epsilon-by-tau tables, and what each other test's result means."""

import math

import pandas as pd

from curecore.followup.assessment import FollowupCheck
from curecore.followup.findings import (
    INSUFFICIENT,
    NO_EXTRAPOLATION,
    NOT_CONTRADICTED,
    NOT_SHOWN,
    PROVISIONAL,
    SUFFICIENT,
    Finding,
)
from curecore.followup.groups import EVERYONE
from curecore.followup.procedures.receus import LEAST_CURED, MOST_UNCURED
from curecore.followup.verdict import NOT_COMPUTED
from curecore.render import numbers
from curecore.render.blocks import Block, Bullets, Details, Heading, Paragraph, Table
from curecore.report.followup.forecast import group_title
from curecore.report.time_scale import TimeScale

# Each test's name, and what it looks at.
_OTHER_TESTS = {
    "grenander": (
        "Grenander",
        "The unsmoothed form. It passes whenever the last stretch holds no event, however few patients were "
        "still followed.",
    ),
    "xie": (
        "Xie et al.",
        "Projects the share of patients whose event is still to come. It alone starts from “follow-up is "
        "sufficient”, so a small p is bad news and a large p proves nothing.",
    ),
    "maller-zhou": (
        "Maller-Zhou",
        "Counts the events in a stretch as long as the plateau, just before it. Three events are enough to "
        "pass, so it calls short follow-up sufficient far too often.",
    ),
    "qn": (
        "qₙ",
        "The same count as a share of all patients, judged more strictly: it takes twelve events to pass.",
    ),
    "shen": ("Shen", "Like Maller-Zhou with a shorter stretch, and so harder to pass."),
    "receus": (
        "RECeUS",
        f"Fits parametric models, and passes if the best has over {LEAST_CURED:.1%} cured and a ratio r "
        f"under {MOST_UNCURED}, which means that few of the uncured are still event-free at the end. It has "
        "no p-value.",
    ),
}
_MEANINGS = {
    SUFFICIENT: "Points to sufficient follow-up",
    NOT_SHOWN: "Does not show that follow-up is sufficient",
    INSUFFICIENT: "Points to follow-up that is too short",
    NOT_CONTRADICTED: "No sign that follow-up is too short, which is no proof",
    NO_EXTRAPOLATION: "Extrapolation not possible, which is not a pass",
    NOT_COMPUTED: NOT_COMPUTED.capitalize(),
}
_WHY_THEY_DIFFER = (
    "These are for those who need to quote them, and often disagree. Most ask only whether the last stretch "
    "of the curve is flat, or trust the one curve that fits best. That can hold by chance when few patients "
    "were followed so long, or while a slow tail of events is still to come. The reading asks more: that "
    "every curve that fits leaves few events to come, in each arm. So a pass here does not overrule it."
)
_ACROSS = {"covariate-all-levels": "Every group must pass", "covariate-selected-level": "One selected group"}


def bootstrap_p(p_value: float, draws: int) -> str:
    """No sample being counted shows only that p is below one in `draws`."""
    if draws < 1000 and p_value in (0, 1):
        limit = math.ceil(1000 / draws) / 1000
        return f">{1 - limit:.3f}" if p_value else f"<{limit:.3f}"
    return numbers.p_value(p_value)


def share_text(epsilon: float) -> str:
    return f"{100 * epsilon:g}%"


def evidence_details(check: FollowupCheck, scale: TimeScale) -> list[Details]:
    tested = [name for name, battery in check.batteries.items() if not isinstance(battery, str)]
    if not tested:
        return []
    grid = check.grid()
    main = grid[(grid["test"] == "smoothed-grenander") & grid["group"].isin(tested)]
    table = _grid_table(
        "Smoothed Grenander test: p-values by epsilon and tau",
        main.assign(row=main["group"].map(group_title)),
        check,
        scale,
    )
    hint = Paragraph(
        "Yuen and Musta's test assumes no family of curves, only that events grow no more frequent late on "
        f"and are practically impossible after {scale.text(check.tau)} (tau). A small p supports sufficient "
        "follow-up. A large one is common even when follow-up is long, so the test has no part in the "
        "reading. A larger epsilon or an earlier tau is easier to pass: choose both on clinical grounds and "
        "not from this table."
    )
    blocks: list[Block] = [
        Paragraph(_WHY_THEY_DIFFER),
        Heading("The smoothed Grenander test, by epsilon and tau", 2),
        hint,
        table,
        *_across_groups(check, grid, scale),
        Heading("Other tests, and what each result means", 2),
        *_other_tests(check, tested),
        *_parametric_fits(check),
    ]
    return [Details("Published tests, and why one may pass when the reading does not", blocks)]


def _grid_table(title: str, rows: pd.DataFrame, check: FollowupCheck, scale: TimeScale) -> Table:
    """`rows` come from the check's grid, with what to call each in the column `row`."""
    lines: list[list[str]] = []
    values, chosen = [], []
    for (name, epsilon), cells in rows.groupby(["row", "epsilon"], sort=False):
        if epsilon == check.epsilon:
            chosen.append(len(lines))
        if cells["note"].str.contains("no plateau").any():
            name = f"{name} (no plateau)"
        texts = [bootstrap_p(p_value, check.draws) for p_value in cells["p_value"]]
        lines.append([name, share_text(epsilon), *texts])
        values.append([name, epsilon, *cells["p_value"]])
    taus = [f"Tau {scale.text(tau)}" for tau in rows["tau"].unique()]
    headings = ["Group", "Epsilon", f"Earlier: {taus[0]}", f"In use: {taus[1]}", f"Later: {taus[2]}"]
    return Table(
        title,
        pd.DataFrame(lines, columns=headings),
        values=pd.DataFrame(values, columns=headings),
        bold_rows=chosen,
        caption=f"The epsilon in use is in bold. One set of {check.draws:,} bootstrap samples per group "
        "serves the whole table.",
    )


def _across_groups(check: FollowupCheck, grid: pd.DataFrame, scale: TimeScale) -> list[Block]:
    overall = [finding for finding in check.findings(EVERYONE) if finding.test in _ACROSS]
    if not overall:
        return []
    answers = [
        f"{_ACROSS[finding.test]}: p-value {bootstrap_p(finding.p_value, check.draws)}. {_meaning(finding)}."
        for finding in overall
    ]
    rows = pd.concat([grid[grid["test"].isin(_ACROSS)], grid[grid["test"] == "covariate-level"]])
    rows = rows.assign(row=rows["test"].map(_ACROSS).fillna("Level: " + rows["group"]))
    explanation = Paragraph(
        "The smoothed Grenander test for a categorical covariate (Yuen, Musta and Van Keilegom) starts from "
        "“follow-up is too short in at least one group”. Asking every group to pass is cautious. Testing "
        "one group, selected by an upper limit on its late events, passes more readily. This version smooths "
        "less, so each level's p-value differs from the one above."
    )
    table = _grid_table("Test across groups: p-values by epsilon and tau", rows, check, scale)
    return [
        Heading("Is follow-up sufficient in every group at once?", 2),
        Bullets(answers),
        explanation,
        table,
    ]


def _other_tests(check: FollowupCheck, tested: list[str]) -> list[Block]:
    findings = {group: {finding.test: finding for finding in check.findings(group)} for group in tested}
    blocks: list[Block] = [
        Paragraph(
            "“Provisional” means that part of the formula could not be checked against the authors' article."
        )
    ]
    for test, (name, purpose) in _OTHER_TESTS.items():
        own = [findings[group][test] for group in tested]
        frame = pd.DataFrame(
            {
                "Group": map(group_title, tested),
                "Statistic": [finding.statistic for finding in own],
                "p": [finding.p_value for finding in own],
                "Meaning": map(_meaning, own),
            }
        )
        title = f"{name} (provisional)" if test in PROVISIONAL else name
        blocks.append(Table(title, frame, formats={"p": numbers.p_value}, caption=purpose))
    return blocks


def _meaning(finding: Finding) -> str:
    return _MEANINGS[finding.verdict] + (f" ({finding.note})" if finding.note else "")


def _parametric_fits(check: FollowupCheck) -> list[Block]:
    rows: list[list[object]] = []
    best = []
    for group, battery in check.batteries.items():
        if isinstance(battery, str) or isinstance(battery.receus, str):
            continue
        fits = battery.receus.fits
        for cure, plain in zip(fits[::2], fits[1::2], strict=True):
            if cure.family == battery.receus.best.family:
                best.append(len(rows))
            rows.append([group_title(group), cure.family, cure.cured, cure.ratio, cure.aic, plain.aic])
    headings = ["Group", "Family", "Cured", "Ratio r", "AIC with cure", "AIC without cure"]
    table = Table(
        "RECeUS: every parametric fit",
        pd.DataFrame(rows, columns=headings),
        formats={
            "Cured": numbers.percent,
            "Ratio r": numbers.p_value,
            **dict.fromkeys(headings[-2:], lambda aic: numbers.decimal(aic, 1)),
        },
        bold_rows=best,
        caption="The family with the lowest AIC is in bold. The ratio r depends heavily on the family.",
    )
    return [table] if rows else []
