"""Coordinates and risk tables, as programs save them and as people type them."""

import io

import pandas as pd
import pytest

from curecore.errors import InputError
from curecore.published.coordinates import read_points
from curecore.published.grids import rows_of
from curecore.published.risk_table import AtRisk, parse_risk_table, printed, read_risk_table

A, B = ([0, 1.5, 3], [1, 0.9, 0.8]), ([0, 2.5], [1, 0.95])
TABLE = {"A": AtRisk((0, 10, 20), (1213, 122, 80)), "B": AtRisk((0, 10), (211, 143))}


def file(text):
    return io.BytesIO(text.encode())


@pytest.mark.parametrize(
    "text",
    [
        "A,,B,\nX,Y,X,Y\n0,1,0,1\n1.5,0.9,2.5,0.95\n3,0.8,,\n",  # WebPlotDigitizer, all data sets
        "x,A\n0,1\n1.5,0.9\n3,0.8\n\nx,B\n0,1\n2.5,0.95\n",  # Engauge, a curve at a time
        "x\tA\tB\n0\t1\t1\n1.5\t0.9\t\n2.5\t\t0.95\n3\t0.8\t\n",  # Engauge, side by side
        "Figure 2\nsurvival;months;group\n1;0;A\n0,9;1,5;A\n0,8;3;A\n1;0;B\n0,95;2,5;B\n",
        ",time,n.risk,surv,strata\n1,0,9,1,A\n2,1.5,8,.9,A\n3,3,7,.8,A\n4,0,9,1,B\n5,2.5,8,.95,B\n",
    ],
)
def test_layouts_of_two_curves(text):
    assert read_points(file(text)) == {"A": A, "B": B}


@pytest.mark.parametrize(
    "text", ["0, 1\n1.5, 0.9\n3, 0.8\n", "0; 1\n1,5; 0,9\n3; 0,8\n", "x,Curve1\n0,1\n1.5,.9\n3,.8"]
)
def test_layouts_of_one_curve(text):
    assert list(read_points(file(text)).values()) == [A]


def test_arms_may_be_numbers():
    assert read_points(file("arm,time,survival\n1,0,1\n1,1.5,.9\n1,3,.8\n2,0,1\n2,2.5,.95")) == {
        "1": A,
        "2": B,
    }


@pytest.mark.parametrize(
    "text",
    [
        "Months 0 10 20\nA 1213 122 80\nB 211 143",
        "No. at risk\n0\t10\t20\nA\t1,213 (0)\t122 (5)\t80 (12)\nB\t211 (0)\t143 (3)\t..",
        "0, 10, 20\nA: 1213, 122, 80\nB: 211, 143",
        "0,10,20\nA\n1213,122,80\nB\n211,143",
    ],
)
def test_typed_tables(text):
    assert parse_risk_table(text) == TABLE


@pytest.mark.parametrize(
    "text",
    [
        "arm,time,at_risk\nA,0,1213\nA,20,80\nA,10,122\nB,0,211\nB,10,143",
        "Months;A;B\n0;1213 (0);211 (0)\n10;122 (5);143 (3)\n20;80 (12);",
        "Arm,0,10,20\nA,1213,122,80\nB,211,143,",
    ],
)
def test_tables_in_files(text):
    assert read_risk_table(file(text)) == TABLE


def test_names_may_hold_numbers_and_run_on():
    table = parse_risk_table("0 10 20\nArm 2 213 122\n5-FU 211 143 9\n  plus cetuximab\nDose 300: 90 80")
    assert {name: row.counts[0] for name, row in table.items()} == {
        "Arm 2": 213,
        "5-FU plus cetuximab": 211,
        "Dose 300": 90,
    }
    assert parse_risk_table(printed(table)) == table


@pytest.mark.parametrize(
    "name", ["Dose 20 mg", "RT + 5-FU", "Age <65", "Stage II", "Era 1990-99", "A 10 20:"]
)
def test_a_name_with_figures_in_it_is_no_slip(name):
    assert parse_risk_table(f"0 10 20\n{name} 213 122") == {name.rstrip(":"): AtRisk((0, 10), (213, 122))}


def test_the_first_number_may_touch_the_colon():
    assert parse_risk_table("Time:0 10\nA:213 122") == {"A": AtRisk((0, 10), (213, 122))}


def test_a_blank_cell_does_not_move_later_numbers_forward():
    rows = [["Months", 0, 10, 20], ["A", 213, 122, None], ["B", 211, 143, 9]]
    assert read_risk_table(pd.DataFrame(rows))["A"] == AtRisk((0, 10), (213, 122))
    with pytest.raises(InputError, match="among the numbers at risk"):
        read_risk_table(pd.DataFrame([*rows, ["C", 200, None, 80]]))


def test_without_times_each_line_has_its_patients():
    assert parse_risk_table("A 213\nArm 2 211") == {"A": AtRisk((0,), (213,)), "Arm 2": AtRisk((0,), (211,))}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A 213 122\nB 211 143", "no line of times"),
        ("0 10 20\nA 213 122 180", "rise from 122 to 180"),
        ("0 10\nA 213 122 80", "2 times"),
        ("0 10 20\nA 213 12.5", "whole numbers"),
        ("0 10 20\nA 213 l22 80", "'l22'"),
        ("0 10 20\nA 213 122 8O\nB 211 143 9", "'8O'"),
        ("0 10 20\nA: 213 12O 80", "'12O'"),
        ("0 10 20\nA 213 122 80\nplacebo: 211 143 9O", "'9O'"),
        ("0 10 20\nA 2l3 122 80", "'2l3'"),
        ("0 10 20\nA 213* 122 80", r"'213\*'"),
        ("0 10 20\nA 213 - 80", "'-'"),
        ("0 10 20 30\nA 213 122 NR 60", "'NR'"),
        ("0 10 20\nA 213 (0) 122 (3 80 (4)", r"'\(3'"),
        ("0 10\nA 213 122 B 211 143", "'B'"),
        ("0 10\nA 213 122\nA 211 143", "name of its own"),
    ],
)
def test_a_slip_in_a_typed_table_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_risk_table(text)


@pytest.mark.parametrize(
    ("other", "expected"), [("0.5", 1250), ("0,5", 1.25), ("0,500", 1.25), ("12,5%", 1.25)]
)
def test_a_comma_before_three_digits_is_decimal_only_if_other_cells_show_it(other, expected):
    assert rows_of(pd.DataFrame([["1,250", other]]))[0][0] == expected
