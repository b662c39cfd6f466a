"""The same trial in every format gives the same coefficients. saved/write.R says who wrote each file."""

import datetime
import gzip
import io
import pickle
import zipfile

import pandas as pd
import pyreadstat
import pytest

import curecore as cc
from curecore.data.endpoint import Response, code_endpoint
from curecore.locations import SAMPLE_DATA
from tests.data.trial_files import SAVED, assert_colon_fit, notices_of, read, trial_of, values, workbook

COLON = (SAMPLE_DATA / "colon.csv").read_bytes()

pytestmark = pytest.mark.main_job


def zipped(**files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize(
    "name", ["colon.xlsx", "colon.xls", "colon.ods", "write_table.txt", "write_csv2.csv"]
)
def test_files_of_libreoffice_and_base_r(name):
    data = cc.read_table(SAVED / name)
    assert list(data.columns) == ["id", "rx", "nodes", "obstruct", "differ", "time", "status"]
    assert_colon_fit(data)


@pytest.mark.parametrize("name", ["colon.xpt", "colon.sas7bdat"])
def test_sas_files_keep_their_variable_labels(name):
    data = cc.read_table(SAVED / name)
    assert data.attrs["labels"] == {"nodes": "Positive lymph nodes"}
    assert_colon_fit(data)


@pytest.mark.parametrize("name", ["colon.sav", "colon.dta", "from_spss.rds"])
def test_value_labels_and_declared_missing_codes_are_used(name):
    data = cc.read_table(SAVED / name)
    assert list(data["rx"].cat.categories) == ["Obs", "Lev", "Lev+5FU"]
    assert (data["nodes"].isna().sum(), data["nodes"].max()) == (18, 33)
    assert data.attrs["labels"] == {"nodes": "Positive lymph nodes"}
    assert_colon_fit(data, reference={})
    for event_value in ("Recurrence", 1):
        assert code_endpoint(data, Response("time", "status", event_value)).events == 468


def test_an_r_data_frame_keeps_factors_flags_and_dates():
    data = cc.read_table(SAVED / "colon.rds", steps="days=days(entry,exit)")
    assert_colon_fit(data, time="days", reference={})
    assert data["entry"][0] == pd.Timestamp("1985-01-02")
    assert data["status"].dtype == bool
    assert "not holding one plain value per row: 'both'" in data.attrs["notices"][0]


def test_an_rda_file_offers_its_data_frames_as_sheets():
    trial = trial_of((SAVED / "colon.rda").read_bytes())
    assert trial.tables[0].sheets == ("colon", "sites")
    assert notices_of(trial)["sheet-chosen"].level == "warning"
    assert_colon_fit(trial.frame)
    assert values(cc.read_table(SAVED / "colon.rda", sheet="sites")["site"]) == ["Zürich", None]


@pytest.mark.parametrize("ordered", [False, True])
def test_parquet(colon, ordered):
    if ordered:
        colon["rx"] = pd.Categorical(colon["rx"], ["Obs", "Lev", "Lev+5FU"])
    colon.attrs["labels"] = {"nodes": "Nodes"}
    data = read(colon.sample(frac=1, random_state=1).to_parquet())
    assert list(data.columns) == list(colon.columns)
    assert data.attrs["labels"] == {"nodes": "Nodes"}
    assert_colon_fit(data, **{"reference": {}} if ordered else {})


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped(colon=content)])
def test_a_compressed_file(pack):
    assert_colon_fit(read(pack(COLON)))


def test_the_content_decides_and_not_the_name(tmp_path):
    (tmp_path / "export.xls").write_bytes(COLON.replace(b",", b"\t"))
    assert_colon_fit(cc.read_table(tmp_path / "export.xls"))
    assert_colon_fit(cc.read_table(io.StringIO(COLON.decode())))


def test_one_label_does_not_turn_a_measurement_into_a_factor(tmp_path):
    frame = pd.DataFrame({"nodes": [0.0, 3, 5, 8, 99], "alive": [0.0, 1, 1, 0, 1], "time": [1.0, 2, 3, 4, 5]})
    labels = {"nodes": {99: "Not counted"}, "alive": {0: "Dead", 1: "Alive"}}
    pyreadstat.write_sav(frame, tmp_path / "trial.sav", variable_value_labels=labels)
    trial = trial_of((tmp_path / "trial.sav").read_bytes(), column_types={"alive": "number"})
    assert trial.frame["nodes"].tolist() == [0, 3, 5, 8, 99]
    assert "99 is 'Not counted'" in notices_of(trial)["partly-labelled"].text
    assert trial.frame["alive"].tolist() == [0, 1, 1, 0, 1]


def test_a_transport_file_with_two_data_sets():
    adtte, adsl = ((SAMPLE_DATA / f"colon_{name}.xpt").read_bytes() for name in ("adtte", "adsl"))
    table = trial_of(adtte + adsl[240:], options={"sheet": "ADSL"}).tables[0]
    assert (table.sheets, table.frame.shape) == (("ADTTE", "ADSL"), (929, 14))


def test_a_transport_file_in_a_windows_encoding():
    content = (SAMPLE_DATA / "colon_adsl.xpt").read_bytes().replace(b"Serosa", "Sérosa".encode("cp1252"))
    trial = trial_of(content)
    assert "Sérosa" in set(trial.frame["EXTENT"])
    assert "encoding-guessed" in notices_of(trial)


def test_the_patients_sheet_is_found_behind_a_cover_page():
    rows = [["time", "status"], *([day, day % 2] for day in range(1, 30))]
    content = workbook(Cover=[["Trial X"], ["Version", 2]], Patients=rows)
    trial = trial_of(content)
    assert (trial.tables[0].detected.sheet, len(trial.frame)) == ("Patients", 29)
    assert "also holds 'Cover'" in notices_of(trial)["sheet-chosen"].text
    with pytest.raises(cc.InputError, match=r"no sheet or data set 'Data'.*'Cover' and 'Patients'"):
        read(content, sheet="Data")


def test_cells_of_a_sheet_keep_their_meaning():
    def fill(sheet):
        sheet.merge_range("A1:B1", "Treatment")
        sheet.write_row("A2", ["arm", "dose", "seen", "relapsed", "ratio"])
        sheet.merge_range("A3:A4", "Lev")
        sheet.write("A5", "Obs")
        sheet.write_column("B3", [1.234, "2,5", " 7 "])
        sheet.write_column("C3", [datetime.date(2020, 2, 1), "NA", datetime.datetime(2020, 3, 1, 12)])
        sheet.write_column("D3", [True, False, "TRUE"])
        sheet.write_formula("E3", "=1/4", None, 0.25)
        sheet.write_formula("E4", "=1/0", None, "#DIV/0!")

    data = read(workbook(Sheet=fill))
    assert {name: values(column) for name, column in data.items()} == {
        "arm": ["Lev", "Lev", "Obs"],
        "dose": [1.234, 2.5, 7],
        "seen": [pd.Timestamp("2020-02-01"), None, pd.Timestamp("2020-03-01 12:00")],
        "relapsed": [True, False, True],
        "ratio": [0.25, None, None],
    }


@pytest.mark.parametrize("mark", ".,")
def test_thousands_typed_as_text_among_a_sheets_numbers(mark):
    cells = [968, f"3{mark}087", 542, f"1{mark}130", 245, f"2{mark}908"]
    data = read(workbook(Sheet=[["id", "time"], *map(list, enumerate(cells))]))
    assert data["time"].tolist() == [968, 3087, 542, 1130, 245, 2908]


class Explosive:
    def __reduce__(self):
        return pytest.fail, ("The pickle was loaded.",)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf\r\n,,\r\n", "is empty"),
        (b"time,status\n", "header and no rows"),
        (b"time,age,age\n1,2,3\n", r"same name: 'age' \(columns 2 and 3\)"),
        (b"%PDF-1.7\n1 0 obj", "a PDF"),
        (b"\x89PNG\r\n", "a picture"),
        (b"<html><table><tr><td>1", "a web page"),
        (bytes(range(256)) * 4, "not text"),
        (b"time,status\n1,\x000\n", "Line 2 has a NUL byte"),
        (pickle.dumps(Explosive()), "pickle"),
        (pickle.dumps(Explosive(), protocol=0), "pickle"),
        (gzip.compress(pickle.dumps(Explosive())), "pickle"),
        (gzip.compress(COLON)[:500], "damaged or cut off"),
        (zipped(one=COLON, other=COLON), "several files"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        ((SAVED / "no_table.rds").read_bytes(), "without a data frame"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_the_cause(content, cause):
    with pytest.raises(cc.InputError, match=cause):
        read(content)


@pytest.mark.parametrize("form", ["xlsx", "xls", "ods", "sav", "dta", "xpt", "sas7bdat", "rds"])
def test_a_cut_off_file_is_refused_and_never_read_in_part(form):
    content = (SAVED / f"colon.{form}").read_bytes()
    with pytest.raises(cc.InputError, match="damaged or cut off"):
        read(content[: len(content) * 3 // 4 - 1])


def test_a_file_that_is_not_there(tmp_path):
    with pytest.raises(cc.InputError, match="There is no file"):
        cc.read_table(tmp_path / "trial.csv")
