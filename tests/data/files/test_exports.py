"""The header blocks, missing codes, dates and flaws of files that systems and programs write."""

import datetime
import gzip
import io
import struct

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import curecore as cc
from curecore.data.columns import encode_column
from curecore.locations import SAMPLE_DATA
from tests.data.trial_files import SAVED, assert_colon_fit, notices_of, read, trial_of, values, workbook

HEADER = "ID\tARM\tAGE\tMONTHS\tDEAD\n"
BODY = "".join(f"P{n}\t{'AB'[n % 2]}\t{40 + n}\t{n * 1.5}\t{n % 3 % 2}\n" for n in range(1, 21))
CLEAN = read(HEADER + BODY)


def assert_clean(data):
    pd.testing.assert_frame_equal(data, CLEAN)


@pytest.mark.parametrize("header_row", [None, 5])
def test_a_block_of_comments_gives_the_labels(header_row):
    block = (
        "#Code\tGroup\tAge at entry\tSurvival\tDied\n#a\tb\tc\td\te\n" + "#S\tS\tN\tN\tN\n#1\t1\t1\t1\t1\n"
    )
    trial = trial_of(block + HEADER + BODY, options={"header_row": header_row})
    assert_clean(trial.frame)
    assert (trial.labels["ID"], trial.labels["AGE"]) == ("Code", "Age at entry")
    assert all(notice.level == "info" for notice in trial.notices)


@pytest.mark.parametrize("first", ["#", "#ID"])
def test_a_header_may_itself_begin_with_a_hash(first):
    assert read(HEADER.replace("ID", first) + BODY).shape == (20, 5)


@pytest.mark.parametrize(
    "rows",
    [
        "code\tgroup\tage_y\tos\tvital\nCDE_ID:1\tCDE_ID:\tCDE_ID:3\tCDE_ID:\tCDE_ID:5\n",
        "CDE_ID:1\tCDE_ID:\tCDE_ID:3\tCDE_ID:\tCDE_ID:5\n",
        "\t\tyears\t\t\n",
        "-\t-\tyears\t-\t-\n",
        "\t\t-\t-\t-\n",
    ],
)
def test_further_rows_of_a_header_are_not_patients(rows):
    assert_clean(read(HEADER + rows + BODY))


@pytest.mark.parametrize(
    "row", ["P0\tA\tadult\tlost\tNA\n", "P0\t\tUnknown\tUnknown\t?\n", "P0\t\t>89\t<1\t[Not Available]\n"]
)
def test_a_first_patient_without_a_number_stays(row):
    assert len(read(HEADER + row + BODY)) == 21


def test_a_word_under_the_table_is_a_note_and_a_code_is_a_patient():
    assert_clean(read(HEADER + BODY + "Confidential\t\t\t\t\n"))
    assert len(read(HEADER + BODY + "P21\t\t\t\t\n")) == 21


@pytest.mark.parametrize("mark", ["[Not Available]", "'--", "Blank(s)", "NASK", "Missing (not done)"])
def test_a_systems_word_for_a_gap_is_missing_with_a_notice(colon, mark):
    trial = trial_of(colon.to_csv(index=False, sep="\t", na_rep=mark))
    assert_colon_fit(trial.frame)
    assert notices_of(trial)["words-for-missing"].columns == ("nodes", "differ")
    by_pandas = pd.DataFrame({"stage": ["I", mark]})
    assert "possible-missing-code" in notices_of(encode_column(by_pandas, "stage"))


@pytest.mark.parametrize(
    ("word", "doubted"), [("UNK", 1), ("NI", 1), ("Not reported", 1), ("No/Unknown", 0), ("[10,20)", 0)]
)
def test_a_word_that_may_be_an_answer_stays(word, doubted):
    data = read(f"id;stage\n1;I\n2;{word}\n3;II\n")
    assert (data["stage"][1], len(data.attrs["notices"])) == (word, doubted)


def test_two_dashes_are_a_gap_among_numbers_and_doubted_among_words():
    data = read("id,days,other illness,stain\n1,--,--,++\n2,40,Gout,--\n3,7.5,Asthma,+\n")
    assert data["days"].isna().tolist() == [True, False, False]
    assert (data["other illness"][0], data["stain"][1]) == ("--", "--")
    told, doubted = data.attrs["notices"]
    assert told == "Read as missing: '--', in 'days'." and "'other illness' holds '--'" in doubted


def written(write, tmp_path, frame, **options):
    write(frame, tmp_path / "file", **options)
    return (tmp_path / "file").read_bytes()


# 2021-01-01 is day 22,281 from 1960, and day 160,056 from SPSS's 14 October 1582.
@pytest.mark.parametrize(
    ("write", "shown", "count"),
    [
        (pyreadstat.write_dta, "%tdDD/NN/CCYY", 22_281),
        (pyreadstat.write_dta, "%tcHH:MM", 22_281 * 86_400_000),
        (pyreadstat.write_dta, "%tm", 61 * 12),
        (pyreadstat.write_dta, "%tw", 61 * 52),
        (pyreadstat.write_xport, "DDMMYYP10.", 22_281),
        (pyreadstat.write_xport, "E8601DT19.", 22_281 * 86_400),
        (pyreadstat.write_sav, "EDATE10", 160_056 * 86_400),
    ],
)
def test_dates_follow_their_declared_format_and_an_impossible_one_is_named(tmp_path, write, shown, count):
    frame = pd.DataFrame({"seen": [count, count, np.nan, 1e15], "dose": float(count)})
    content = written(write, tmp_path, frame, variable_format={"seen": shown})
    assert "holds dates, but also '1000000000000000' (row 4)" in read(content).attrs["notices"][0]
    data = read(content, missing={"seen": 1e15}, where="seen=2021-01-01")
    assert values(data["dose"]) == [count, count]


def r_text(text):
    return struct.pack(">ii", 0x40009, len(text)) + text.encode()


def r_object(kind, items, **attributes):
    """A vector as R serialises it: of texts (16), numbers (14) or other objects (19)."""
    pack = {16: r_text, 14: lambda number: struct.pack(">d", number), 19: bytes}[kind]
    head = struct.pack(">ii", kind | 0x200 * bool(attributes), len(items))
    pairs = b"".join(
        struct.pack(">ii", 0x402, 1) + r_text(name.rstrip("_")) + r_object(16, texts)
        for name, texts in attributes.items()
    )
    return head + b"".join(map(pack, items)) + pairs + struct.pack(">i", 254) * bool(attributes)


def r_frame(**columns):
    return r_object(19, list(columns.values()), names=list(columns), class_=["data.frame"])


def rds(content):
    return gzip.compress(b"X\n" + struct.pack(">iii", 2, 0x40202, 0x20300) + content)


@pytest.mark.parametrize("zone", ["Europe/London", "Pacific/Auckland", "America/Chicago"])
@pytest.mark.parametrize("form", ["rds", "rds without a zone", "parquet"])
def test_a_moment_keeps_its_local_date(zone, form):
    days = {"start": ["2020-01-15", "2020-07-15"], "end": ["2020-07-15", "2021-01-15"]}
    frame = pd.DataFrame({name: pd.to_datetime(dates).tz_localize(zone) for name, dates in days.items()})
    stated = [zone if form == "rds" else ""]
    columns = {
        name: r_object(14, [moment.timestamp() for moment in column], class_=["POSIXct"], tzone=stated)
        for name, column in frame.items()
    }
    data = read(
        frame.to_parquet() if form == "parquet" else rds(r_frame(**columns)), steps="t=days(start,end)"
    )
    assert (values(data["t"]), data["end"][0]) == ([182, 184], pd.Timestamp("2020-07-15"))


def test_a_data_frame_is_found_in_a_list_beside_a_saved_model():
    unbound_value = struct.pack(">i", 252)
    model = r_object(19, [unbound_value, r_frame(y=r_object(14, [0]))], names=["f", "model"], class_=["glm"])
    inner = r_object(19, [r_frame(time=r_object(14, [5, 8]))], names=["data"])
    trial = trial_of(rds(r_object(19, [model, inner], names=["fit", "study"])))
    assert (trial.tables[0].sheets, values(trial.frame["time"])) == (("study$data",), [5, 8])
    raw_bytes = struct.pack(">ii", 24, 1) + b"x"
    with pytest.raises(cc.InputError, match="Save the data frame alone"):
        read(rds(r_object(19, [raw_bytes, inner])))


def test_mac_roman_in_sas_files():
    declared = bytearray((SAVED / "colon.sas7bdat").read_bytes().replace(b"Obs", "Öbs".encode("mac-roman")))
    declared[70] = 69
    assert "Öbs" in set(read(bytes(declared))["rx"])
    transport = (SAMPLE_DATA / "colon_adsl.xpt").read_bytes().replace(b"Serosa", "Sèrosa".encode("mac-roman"))
    assert "Sèrosa" in set(read(transport, encoding="mac-roman")["EXTENT"])
    assert "encoding-guessed" in notices_of(trial_of(transport))


def test_an_spss_portable_file(colon, tmp_path):
    frame = colon[["rx", "nodes", "obstruct", "differ", "time", "status"]].rename(columns=str.upper)
    assert_colon_fit(read(written(pyreadstat.write_por, tmp_path, frame)).rename(columns=str.lower))


@pytest.mark.parametrize(("stored", "warns"), [([0, 0, 0], True), (["", "", ""], True), ([0, 2, 4], False)])
def test_formulas_that_were_never_calculated_are_named(stored, warns):
    def fill(sheet):
        sheet.write_row("A1", ["id", "dose", "twice"])
        for row, value in enumerate(stored, 1):
            sheet.write_row(row, 0, [row, row - 1])
            sheet.write_formula(row, 2, f"=B{row + 1}*2", None, value)

    notice = notices_of(trial_of(workbook(Cover=[["Trial"]], Data=fill))).get("formulas-uncalculated")
    assert bool(notice) == warns
    assert not warns or (notice.columns == ("twice",) and "C2 and 2 more" in notice.text)


def test_a_negative_code_in_a_date_cell_can_be_declared_missing():
    def fill(sheet):
        sheet.write_row("A1", ["id", "seen"])
        sheet.write_column("A2", [1, 2, 3])
        sheet.write_column("B2", [datetime.date(2020, 1, 1), datetime.date(2020, 1, 2)])
        sheet.write_number("B4", -9, sheet.default_date_format)

    book = workbook(Data=fill)
    assert "holds dates, but also '-9' (row 3)" in read(book).attrs["notices"][0]
    assert read(book, missing={"seen": -9})["seen"].isna().tolist() == [False, False, True]


def test_a_workbook_whose_zip_disagrees_with_itself_on_a_time():
    content = bytearray((SAVED / "colon.xlsx").read_bytes())
    content[content.index(b"_rels/.rels") - 20] ^= 1
    assert_colon_fit(cc.read_table(io.BytesIO(content)))
