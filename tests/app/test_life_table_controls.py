"""What cannot be guessed about a life table, or about the patients' entry, is asked for on Model."""

from curecore.analysis.other_deaths import background_notices
from curecore.analysis.plan import Analysis
from tests.analysis.test_endpoint_name import planned
from tests.data.life_tables.test_layouts import in_words

TRIAL = "os_years,dead,age,sex,RANDDT\n" + "".join(
    f"{n / 4},{n % 2},{50 + n},{'MF'[n % 3 > 0]},{16_500 + n}\n" for n in range(1, 30)
)


def test_columns_are_named_and_day_zero_is_asked_for(visitor, tmp_path):
    (trial := tmp_path / "trial.csv").write_text(TRIAL)
    (table := tmp_path / "cz.csv").write_bytes(
        in_words("Rok;Pohlaví;Věk;Úmrtnost", "ženy", "muži", 1000).content
    )
    visitor.upload(trial).go("Model").click("My own life table").upload(table).see("no column headed “age”")
    visitor.click("Name its columns myself").choose("Ages", "Věk").choose("Years", "Rok")
    visitor.choose("Sexes", "Pohlaví").choose("Figures", "Úmrtnost").see("impossible").choose("Per", "1,000")
    visitor.see("At age 70 in 2001, the yearly death rate is 12.6 per 1,000 females and 21.1 per 1,000 males")
    assert visitor.space.analysis.baseline.background is None
    visitor.choose("Its numbers are dates in", "2005 (SAS or Stata)").see("patients entered in 2005")
    assert visitor.space.analysis.baseline.background.day_zero == "sas"


def test_an_earlier_analysis_keeps_excels_dates_and_is_told_so():
    analysis, trial = planned(TRIAL, "os_years", "dead", unit="years")
    table = {"table": "us", "age": "age", "sex": "sex", "year": "RANDDT"}
    saved = analysis.model_dump() | {"version": 2, "baseline": {"name": "weibull", "background": table}}
    (warning,) = (one for one in background_notices(Analysis(**saved), trial) if one.level == "warning")
    assert warning.code == "entry-day-zero-assumed" and "1945" in warning.text
