"""`curecore reconstruct`: patients from a published Kaplan-Meier figure."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from curecore.analysis.file import check_analysis_target, save_analysis
from curecore.analysis.published import FigureClicks
from curecore.analysis.rebuilt import RebuiltTrial
from curecore.analysis.writing import check_target, write_whole
from curecore.cli.flag_groups import flag
from curecore.cli.messages import tell
from curecore.cli.options import split_list
from curecore.cli.output import Format, OutputStyle, emit
from curecore.data.prepare.steps import DAYS_IN
from curecore.data.table import Source
from curecore.errors import InputError
from curecore.published.coordinates import read_points
from curecore.published.curves import ONE_ARM
from curecore.published.risk_table import read_risk_table
from curecore.published.tracing.figure import trace
from curecore.published.tracing.picture import is_picture, open_picture
from curecore.render.formats.csv_file import to_csv
from curecore.report.rebuilt import rebuilt_section
from curecore.wording import listed, quoted

Text = str | None
Texts = list[str] | None
File = Path | None


def reconstruct(
    file: Annotated[Path, Argument(metavar="FILE", help="The curves' coordinates, or a PNG, JPEG or PDF.")],
    at_risk: Annotated[File, flag("--at-risk", "FILE", "The numbers at risk, by arm and time.")] = None,
    patients: Annotated[Texts, flag("--patients", "ARM=N,...", "Without those, each arm's size.")] = None,
    events: Annotated[Texts, flag("--events", "ARM=N,...", "Each arm's events, or one total.")] = None,
    x: Annotated[Texts, flag("--x", "PIXEL=TIME,...", "Two ticks of a picture's time axis.")] = None,
    y: Annotated[
        Texts, flag("--y", "PIXEL=SHARE,...", "Two of its survival axis, counted from the top.")
    ] = None,
    curves: Annotated[Texts, flag("--curve", "ARM=X,Y", "A pixel on a curve. May be repeated.")] = None,
    how: Annotated[
        Texts, flag("--how", "ARM=WAY", "stop at its last pixel, or only join its pixels.")
    ] = None,
    page: Annotated[
        int, flag("--page", "N", "The page of a PDF, drawn at 200 pixels to the inch. Default: 1.")
    ] = 1,
    citation: Annotated[Text, flag("--citation", "TEXT", "The figure, as every result will cite it.")] = None,
    unit: Annotated[Text, flag("--unit", "UNIT", "days, weeks, months or years.")] = None,
    endpoint: Annotated[Text, flag("--endpoint-name", "TEXT", "As in 'Overall survival'.")] = None,
    control: Annotated[Text, flag("--control", "ARM", "The arm that the others are compared with.")] = None,
    medians: Annotated[Texts, flag("--median", "ARM=TIME,...", "The published ones, to compare.")] = None,
    hazard_ratio: Annotated[
        float | None, flag("--hazard-ratio", "HR", "The published one, to compare.")
    ] = None,
    out: Annotated[File, flag("--out", "OUT.csv", "Write the rebuilt patients.")] = None,
    save: Annotated[File, flag("--save", "ANALYSIS.json", "Save an analysis, for `curecore run`.")] = None,
    style: Format = OutputStyle.table,
) -> None:
    """The table compares them with the figure; csv and json give the patients themselves."""
    inputs = [file, *filter(None, [at_risk])]
    targets = [
        check(path, inputs) for check, path in ((check_target, out), (check_analysis_target, save)) if path
    ]
    if len(set(targets)) < len(targets):
        raise InputError("--out and --save name the same file. Give each its own.")
    if (at_risk is None) == (patients is None):
        raise InputError("Give either the numbers at risk with --at-risk, or else --patients.")
    if unit is not None and unit not in DAYS_IN:
        raise InputError(f"--unit takes {listed(DAYS_IN, last='or')}; got {quoted(unit)}.")
    table, totals = read_risk_table(at_risk or _numbers(patients, "--patients")), _numbers(events, "--events")
    total: Any = totals[ONE_ARM] if list(totals) == [ONE_ARM] else totals or None
    source = Source.load(file)
    if is_picture(source):
        clicks = _clicks(source, page, x, y, curves, how)
        tracing = trace(open_picture(source, page).image, clicks.x, clicks.y, clicks.curves, clicks.how)
        trial = RebuiltTrial.of(tracing.points, table, total, clicks, tracing.notices)
    elif x or y or curves or how:
        raise InputError(f"{quoted(source.name)} is no picture. Leave out --x, --y, --curve and --how.")
    else:
        trial = RebuiltTrial.of(read_points(source), table, total)
    trial = trial.described(citation or "", control, hazard_ratio, _numbers(medians, "--median"))
    analysis = trial.analysis(unit, endpoint) if save else None
    try:
        emit(
            trial.rows(),
            style,
            trial.notices,
            rebuilt_section(trial, unit) if style is OutputStyle.table else None,
        )
    finally:  # a reader such as `head` may close the pipe
        if out:
            write_whole(out, to_csv(trial.rows()))
            tell(f"Wrote {out}.")
        if save and analysis:
            save_analysis(analysis, save)
            tell(f"Saved the analysis as {save}. `curecore run` needs no other file.")
    if style is OutputStyle.table and not targets:
        tell("Note: Nothing was written. Add --out for the patients, or --save for an analysis of them.")


def _number(text: str, option: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{option} has {quoted(text)} where a number belongs. See --help.") from None


def _numbers(given: Texts, option: str) -> dict[str, float]:
    """From "A=1,B=2", or from one number alone."""
    pairs = [item.rpartition("=") for item in split_list(given)]
    found = {name.strip() or ONE_ARM: _number(value, option) for name, _, value in pairs}
    if len(found) < len(pairs):
        raise InputError(f'{option} takes one number for each name, as in "A=213,B=211".')
    return found


def _clicks(source: Source, page: int, x: Texts, y: Texts, curves: Texts, how: Texts) -> FigureClicks:
    ticks = {option: _numbers(given, option) for option, given in (("--x", x), ("--y", y))}
    points: dict[str, list[list[float]]] = {}
    for name, _, pixel in (item.rpartition("=") for item in curves or ()):
        points.setdefault(name or ONE_ARM, []).append([_number(part, "--curve") for part in pixel.split(",")])
    sizes = {len(one) for one in (*ticks.values(), *(point for own in points.values() for point in own))}
    if not points or sizes != {2}:
        raise InputError(
            "A picture needs two ticks on each axis and a pixel on each curve, as in "
            '--x "120=0,394=70" --y "224=0,36=1" --curve "Placebo=260,160".'
        )
    across, down = (
        [(_number(pixel, option), value) for pixel, value in own.items()] for option, own in ticks.items()
    )
    ways = {name or ONE_ARM: way for name, _, way in (item.rpartition("=") for item in how or ())}
    return FigureClicks.checked(sha256=source.sha256, page=page, x=across, y=down, curves=points, how=ways)
