"""Delimited text, in the spellings that people and their software produce."""

import csv
import logging

import pandas as pd
import pytest

import curecore as cc
from curecore.locations import SAMPLE_DATA
from tests.data.trial_files import assert_colon_fit, notices_of, read, trial_of, values

COLON = (SAMPLE_DATA / "colon.csv").read_text()
HEADER, _, BODY = COLON.partition("\n")
CLEAN = pd.read_csv(SAMPLE_DATA / "colon.csv")

SPELLINGS = {
    "semicolon": COLON.replace(",", ";"),
    "tab": COLON.replace(",", "\t"),
    "bar": COLON.replace(",", "|"),
    "aligned with spaces": CLEAN.to_string(index=False, na_rep="NA"),
    "declared separator": "sep=;\n" + COLON.replace(",", ";"),
    "byte-order mark": COLON.encode("utf-8-sig"),
    "UTF-16": COLON.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": COLON.encode("utf-16-be"),
    "Windows line ends": COLON.replace("\n", "\r\n"),
    "Macintosh line ends": COLON.replace("\n", "\r"),
    "no last line end": COLON.rstrip(),
    "all quoted": CLEAN.to_csv(index=False, quoting=csv.QUOTE_ALL),
    "spaces around quotes": CLEAN.to_csv(index=False, quoting=csv.QUOTE_ALL).replace(",", " , "),
    "row numbers": CLEAN.to_csv(),
    "spaces around cells": COLON.replace(",", " ,\u00a0"),
    "separator at each line's end": COLON.replace("\n", ",\n"),
    "separator at each row's end": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "empty columns": "".join(f",,{line.replace(',', ',,', 1)}\n" for line in COLON.splitlines()),
    "empty rows": "\n\n" + COLON.replace("\n5", "\n,,,\n  \n5"),
    "title and notes": f'Colon trial, final data\nExported,2024\n"A ""locked"" copy"\n\n{COLON}',
    "grouping row above": f"Patient{',' * 9}Tumour{',' * 6}\n{COLON}",
    "units under the header": f"{HEADER}\n,,,,years{',' * 10}days,\n{BODY}",
    "names over two rows": f"id,study,Treatment{',' * 13}\n,,{HEADER.removeprefix('id,study,')}\n{BODY}",
    "totals without a label": f"{COLON}{',' * 9}468{',' * 5}{CLEAN['time'].sum()},\n",
    "means under a foreign label": f"{COLON}Moyenne,,,,{CLEAN['age'].mean()}{',' * 11}\n",
    "comments above": f"# {', '.join('abcdefghijklmnop')}\n{COLON}",
    "each line in quotes": "".join(f'"{line}"\n' for line in COLON.splitlines()),
    "quoted notes above quoted rows": '"Final, locked"\n' * 3
    + CLEAN.to_csv(index=False, quoting=csv.QUOTE_ALL),
    "header on each page": COLON.replace("\n500,", f"\n{HEADER}\n500,"),
    "total and footnote": f"{COLON}Total,,,484{',' * 6}468{',' * 6}\n\nSource: the trial office\n",
    **{
        f"thousands with {mark!r}": CLEAN.assign(
            time=[f"{time:,}".replace(",", mark) for time in CLEAN["time"]],
            nodes=CLEAN["nodes"].astype("Int64"),
            differ=CLEAN["differ"].astype("Int64"),
        ).to_csv(index=False, sep=separator)
        for mark, separator in ((",", ","), (".", ";"), (".", "\t"), ("\u202f", ";"), ("'", ","))
    },
    "decimal comma": CLEAN.to_csv(index=False, sep=";", decimal=","),
    "decimal comma in quotes": CLEAN.to_csv(index=False, decimal=","),
    **{
        f"missing as {mark}": CLEAN.to_csv(index=False, na_rep=mark)
        for mark in ("NA", "N/A", "NaN", ".", "#N/A", "#NULL!", " ")
    },
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_clean_table_and_its_fit(spelling):
    data = read(SPELLINGS[spelling])
    pd.testing.assert_frame_equal(data, CLEAN)
    assert_colon_fit(data)


def test_a_clean_file_has_nothing_to_say():
    assert read(COLON).attrs == {"notices": ()}


def test_what_was_detected_is_recorded_and_can_be_overruled():
    content = "Étude\nid;dose\n1;2,5\n2;NA\n".encode("cp1252")
    table = trial_of(content).tables[0]
    found = table.detected
    assert (found.encoding, found.separator, found.decimal, found.header_row) == ("cp1252", ";", ",", 2)
    assert table.missing_marks == ("NA",)
    assert list(read("a;b,c\n1;2,3\n", separator="comma").columns) == ["a;b", "c"]
    assert list(read("a,b\n1,2\n3,4\n", header_row=2).columns) == ["1", "2"]
    assert read("a,b\n1,Łódź\n".encode("cp1250"), encoding="cp1250")["b"][0] == "Łódź"


@pytest.mark.parametrize(
    ("level", "encoding"),
    [("Größe ≥ 5", "utf-8"), ("Größe", "cp1252"), ("Рецидив опухоли", "cp1251"), ("再発なし", "cp932")],
)
def test_encodings(level, encoding):
    trial = trial_of(f"id,group\n1,{level}\n2,other\n".encode(encoding))
    assert trial.frame["group"][0] == level
    assert ("encoding-guessed" in notices_of(trial)) == (encoding != "utf-8")


def test_one_stray_byte_does_not_garble_a_utf8_file():
    content = "id,site\n1,Zürich\n2,Genève\n3,Besançon\n4,Nîmes\n".encode() + "5,Zürich\n".encode("cp1252")
    assert read(content)["site"].tolist() == ["Zürich", "Genève", "Besançon", "Nîmes", "Zürich"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"encoding": "klingon"}, "no encoding 'klingon'"),
        ({"encoding": "ascii"}, "Line 2 is not valid ascii"),
        ({"separator": "::"}, "one character"),
        ({"decimal": "x"}, "point or comma"),
        ({"header_row": 9}, "Row 9 is empty"),
        ({"sheet": "Data"}, "has none"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, message):
    with pytest.raises(cc.InputError, match=message):
        read("id,site\n1,Zürich\n", **options)


@pytest.mark.parametrize("content", ['id,x\n1,"1,234"\n2,"5,678"\n', "id;x\n1;1,234\n2;5,678\n"])
def test_a_real_ambiguity_is_named_and_settled_by_the_user(content):
    with pytest.raises(cc.InputError, match=r"column 'x', '1,234' is ambiguous.*--decimal"):
        read(content)
    assert read(content, decimal="comma")["x"].tolist() == [1.234, 5.678]
    assert read(content, decimal="point")["x"].tolist() == [1234, 5678]


@pytest.mark.parametrize("others", [("350", "820", "7"), ("1,5", "3,5", "2.5")])
def test_a_marked_value_that_its_neighbours_put_in_doubt_is_named(others):
    with pytest.raises(cc.InputError, match=r"'1\.204' is ambiguous"):
        read("id\tx\n" + "".join(f"1\t{cell}\n" for cell in (*others, "1.204")))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("x;y\n1,234;0,5\n5,678;1\n", [1.234, 5.678]),
        ("x;y\n1.234;0,5\n5.678;1\n", [1234, 5678]),
        ("x;y\n1,234;1\n0,678;1\n", [1.234, 0.678]),
        ("x;y\n1.234,5;1\n−2;1\n", [1234.5, -2]),
        ("x,y\n1.234,1\n5.678,1\n", [1.234, 5.678]),
        ('x,y\n"1,234,567",1\n"1,234",1\n', [1234567, 1234]),
        ("x;y\n1,5;1\n2.5;1\n3,25;1\n", [1.5, 2.5, 3.25]),
        ("x,y\n1e-3,1\n+１２,1\n", [0.001, 12]),
    ],
)
def test_the_rest_of_the_file_settles_a_mark(content, expected):
    assert read(content)["x"].tolist() == expected


def test_none_is_a_level():
    assert values(read("id,prior\n1,None\n2,Chemo\n3,\n")["prior"]) == ["None", "Chemo", None]


def test_spellings_of_a_level_are_merged_with_a_notice():
    content = "id,sex\n1,Male\n2,male\n3,MALE \n4,Male\n5,Female\n"
    trial = trial_of(content)
    assert trial.frame["sex"].tolist() == ["Male"] * 4 + ["Female"]
    assert "'MALE' and 'male' as 'Male'" in notices_of(trial)["levels-merged"].text
    assert read(content, keep_case=True)["sex"].nunique() == 4


def test_long_identifiers_are_not_rounded_into_each_other():
    assert read("id,x\n90071992547409931,1\n90071992547409932,2\n")["id"].nunique() == 2


def test_a_file_without_a_header_loses_no_patient():
    trial = trial_of(BODY)
    assert (len(trial.frame), trial.frame.columns[0]) == (929, "column_1")
    assert notices_of(trial)["no-header"].level == "warning"


def test_a_patient_with_little_recorded_is_no_note():
    data = read("id,arm,time,status\nP1,,,\nP2,A,5,1\nP3,B,6,0\nP4,A,7,1\nP5,,,\n")
    assert data["id"].tolist() == ["P1", "P2", "P3", "P4", "P5"]


def test_a_last_patient_with_the_level_total_is_no_total():
    assert len(read("resection,time,status\nPartial,1,0\nPartial,2,1\nPartial,4,1\nTotal,3,1\n")) == 4


def test_a_line_break_and_a_separator_inside_quotes():
    assert read('id,note\n1,"a, b\nc"\n2,5" long\n')["note"].tolist() == ["a, b c", '5" long']


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,dose,time\n1,2,30\n2,2,5,40\n3,1,50\n", "more fields on line 3"),
        ('id,note,time\n1,"open,30\n2,b,40\n3,c,50\n', "quotation mark.*line 2"),
        ('id,note,time\n1,"open,30\n2,b,40\n3,"c,50\n', "quotation mark.*line 2"),
        ("id,dose,time\n1,2,30\n2,2,40\n3,1", "cut off.*line 4"),
        ("id dose time\n1 2 30\n2  40\n3 1 50\n", "fewer fields than names on line 3"),
    ],
)
def test_rows_whose_values_could_shift_are_refused_by_line(content, message):
    with pytest.raises(cc.InputError, match=message):
        read(content)


def test_short_rows_are_padded_with_a_warning_that_is_logged(caplog):
    with caplog.at_level(logging.WARNING, "curecore"):
        data = read("id,time,nodes\n1,30,2\n2,40\n3,50,1\n")
    assert values(data["nodes"]) == [2, None, 1]
    assert "on line 3" in caplog.text
