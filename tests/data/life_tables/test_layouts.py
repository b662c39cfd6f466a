"""One invented population, written out as statistical offices write theirs."""

import io
import subprocess

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import curecore as cc
from curecore.data.life_tables.rates import Rates
from curecore.data.life_tables.reading import read_rates
from curecore.data.table import Source

AGES, YEARS, SEXES = range(101), (2000, 2001), ("female", "male")
CELLS = [(sex, year, age) for sex in SEXES for year in YEARS for age in AGES]


def mx(sex, year, age):
    return np.exp(-10 + 0.088 * age - 0.02 * (year - 2000)) * (1 if sex == "male" else 0.6)


def qx(*cell):
    return -np.expm1(-mx(*cell))


def lx(sex, year, age):
    return 1e5 * np.exp(-sum(mx(sex, year, earlier) for earlier in range(age)))


def text(name, heading, rows, separator=","):
    lines = [heading, *(separator.join(map(str, row)) for row in rows)]
    return Source(name, "\n".join(lines).encode())


def mortality_database():
    def rows(sex):
        return [
            ("", year, "100+" if age == 100 else age, mx(sex, year, age), qx(sex, year, age), 0.5)
            for year in YEARS
            for age in AGES
        ]

    heading = "Exland, Life tables (period 1x1), {}\tLast modified: 05 May 2024\n\n  Year  Age  mx  qx  ax"
    return [
        text(f"{place}.txt", heading.format(f"{sex.title()}s"), rows(sex), "   ")
        for place, sex in enumerate(SEXES)
    ]


def rates_by_title():
    rows = [
        (year, age, mx("female", year, age), mx("male", year, age), ".") for year in YEARS for age in AGES
    ]
    return text("a.txt", "Exland, Death rates (period 1x1)\n\nYear  Age  Female  Male  Total", rows, "  ")


def sheet_for_each_period():
    file = io.BytesIO()
    with pd.ExcelWriter(file) as book:
        pd.DataFrame([["Contents"], ["Age is in years"]]).to_excel(book, sheet_name="Notes", header=False)
        for year in YEARS:
            rows = [
                ["National life tables"],
                ["Age", "Males", None, None, "Females"],
                ["x", "qx", "Lx", None, "qx", "Lx"],
                *([age, qx("male", year, age), 1, None, qx("female", year, age), 1] for age in AGES),
                ["Source: invented"],
            ]
            pd.DataFrame(rows).to_excel(book, sheet_name=f"{year - 1}-{year + 1}", header=False, index=False)
    return Source("national.xlsx", file.getvalue())


def coded_sexes():
    rows = [(1 if sex == "male" else 2, year, age, 1 - qx(sex, year, age)) for sex, year, age in CELLS]
    return pd.DataFrame(rows, columns=["sex", "_year", "_age", "prob"])


def ages_across():
    heading = f"Death probabilities\nYear,{','.join(map(str, AGES))}"
    return [
        text(f"{sex}.csv", heading, [(year, *(qx(sex, year, age) for age in AGES)) for year in YEARS])
        for sex in SEXES
    ]


def years_across_with_decimal_commas():
    rows = [
        (sex[0].upper(), age, *(str(1000 * mx(sex, year, age)).replace(".", ",") for year in YEARS))
        for sex in SEXES
        for age in AGES
    ]
    return text("a.csv", "Death rates per 1 000;;;\nSex;Age;2000;2001", rows, ";")


def survivors_beside_rounded_chances():
    return text(
        "a.csv", "year,sex,x,q(x),l(x)", [(y, s, a, round(qx(s, y, a), 2), lx(s, y, a)) for s, y, a in CELLS]
    )


def comma(number):
    return f"{number:.12f}".replace(".", ",")


def periods_in_sections_without_a_heading_for_age():
    heading = "Sterbetafel;;;;\n;Geschlecht;;;\n;männlich;;weiblich;\n" + ";Sterbewahrscheinlichkeit;" * 2
    rows = []
    for year in YEARS:
        rows.append((f"{year - 1}/{year + 1}", "", "", "", ""))
        rows += [
            (f"{age} Jahre", comma(qx("male", year, age)), "e", comma(qx("female", year, age)), "e")
            for age in AGES
        ]
    return text("a.csv", heading, rows, ";")


def a_row_for_each_figure():
    rows = [
        (name, year, f"{age} años", {"male": "Hombres", "female": "Mujeres"}[sex], comma(value))
        for sex, year, age in CELLS
        for name, value in (
            ("Riesgo de muerte (por mil)", 1000 * qx(sex, year, age)),
            ("Esperanza de vida", 50),
        )
    ]
    return text("a.csv", "Funciones;Periodo;Edad;Sexo;Total", rows, ";")


def age_by_year_without_a_measure():
    return [
        text(
            f"{name}.csv",
            "Leeftijd,1999,2000,2001",
            [(age, "", *(qx(sex, year, age) for year in YEARS)) for age in AGES],
        )
        for sex, name in zip(SEXES, ("vrouwen", "mannen"), strict=True)
    ]


@pytest.mark.parametrize(
    "layout",
    [
        mortality_database,
        periods_in_sections_without_a_heading_for_age,
        a_row_for_each_figure,
        age_by_year_without_a_measure,
        rates_by_title,
        sheet_for_each_period,
        coded_sexes,
        ages_across,
        years_across_with_decimal_commas,
        survivors_beside_rounded_chances,
    ],
)
def test_every_layout_gives_the_same_hazards(layout):
    rates = read_rates(layout())
    assert (rates.sexes, rates.years, rates.first_age) == (SEXES, YEARS, 0)
    expected = np.reshape([mx(*cell) for cell in CELLS], (2, 2, -1))
    assert rates.hazards[..., :100] == approx(expected[..., :100], rel=1e-6)
    assert rates.assumed_qx == (layout is age_by_year_without_a_measure)
    assert (Rates.from_lines("saved", 0, rates.lines()).hazards == rates.hazards).all()


def in_words(heading, female, male, per):
    rows = [
        (year, female if sex == "female" else male, age, comma(per * qx(sex, year, age)))
        for sex, year, age in CELLS
    ]
    return text("a.csv", heading, rows, ";")


@pytest.mark.parametrize(
    "words",
    [
        ("Jahr;Geschlecht;Vollendetes Alter;Sterbewahrscheinlichkeit", "Frauen", "Männer", 1),
        ("Perioden;Geslacht;Leeftijd (op 31 december);Sterftekans", "V", "M", 1),
        ("Année;Sexe;Âge x;Quotient de mortalité pour 100 000", "Femmes", "Hommes", 1e5),
        ("Año;Sexo;Edad;Probabilidad de muerte", "M", "H", 1),
        ("Anno;Sesso;Età;Probabilità di morte (per mille)", "Femmine", "Maschi", 1000),
        ("Ano;Sexo;Idade exata;Probabilidade de morte (‰)", "Mulheres", "Homens", 1000),
    ],
    ids=lambda words: words[0][:12],
)
def test_headings_in_other_languages(words):
    assert read_rates(in_words(*words)).hazards[:, 1, 70] == approx(
        [mx(sex, 2001, 70) for sex in SEXES], rel=1e-6
    )


def test_columns_can_be_named_where_they_are_not_guessed():
    table = in_words("Rok;Pohlaví;Věk;Úmrtnost", "ženy", "muži", 1000)
    columns = {"year": "Rok", "sex": "Pohlaví", "age": "Věk", "qx per 1000": "Úmrtnost"}
    with pytest.raises(cc.InputError, match="--life-table-column"):
        read_rates(table)
    rates = cc.LifeTable(table, age="a", sex="s", year=2000, unit="years", columns=columns).rates
    assert rates.hazards[:, 1, 70] == approx([mx(sex, 2001, 70) for sex in SEXES], rel=1e-6)
    assert read_rates(column("age,qx", qx), columns={"male": "*"}).sexes == ("male",)
    assert not read_rates(age_by_year_without_a_measure(), columns={"mx": "*"}).assumed_qx
    for wrong, message in (({"age": "Vek"}, "no heading 'Vek'"), ({"years": "Rok"}, "cannot be 'years'")):
        with pytest.raises(cc.InputError, match=message):
            read_rates(table, columns=wrong)


def test_a_workbook_takes_one_process_for_all_its_sheets(monkeypatch):
    started, run = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *given, **named: started.append(1) or run(*given, **named)
    )
    assert (read_rates(sheet_for_each_period()).years, len(started)) == (YEARS, 1)


def test_bands_by_hand():
    rows = [("<1", 0.004), ("1-4", 0.001), ("5–59", 0.08), ("60 to 64", 0.05), ("65 and over", 1)]
    rates = read_rates(text("a.csv", "Age group,nqx", rows))
    assert rates.coverage == "both sexes together aged 0 to 64"
    expected = -np.log([0.996, 0.999, 0.92, 0.95, 0.95]) / [1, 4, 55, 5, 5]
    assert rates.hazards[0, 0, [0, 4, 5, 60, 64]] == approx(expected)


def column(heading, value, ages=AGES):
    return text("a.csv", heading, [(age, value("male", 2000, age)) for age in ages])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (column("patient,mx", mx), "no column headed “age”"),
        (column("age,male", mx), "no column is headed as death rates"),
        (column("age,mx", lambda *cell: 1000 * mx(*cell)), "times those of the United States"),
        (column("age,hazard", lambda *cell: mx(*cell) / 365.25), "seem to be in another unit"),
        (column("age,qx", qx, range(0, 100, 5)), "that of the whole band"),
        (column("age,qx", lambda *cell: 100 * qx(*cell)), "which is impossible"),
        (column("age,qx", lambda *cell: round(qx(*cell), 2)), "rounded to 0"),
        (column("age,qx", lambda *cell: "."), "are blank"),
        (column("age,mx", mx, [*AGES, *AGES]), "more than one figure for people at age 0"),
        (column("age,mx", lambda sex, year, age: "" if age == 50 else mx(sex, year, age)), "at age 50"),
        (Source("a.pdf", b"%PDF-1.4"), "'a.pdf' cannot be used as a life table.*PDF"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(table, message):
    with pytest.raises(cc.InputError, match=message):
        read_rates(table)
