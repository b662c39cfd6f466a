import errno
import os
import sys

import pytest

import curecore as cc
from curecore.analysis.writing import check_target, write_whole

ON_WINDOWS = sys.platform == "win32"


def test_a_failure_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    target = tmp_path / "report.html"
    write_whole(target, b"old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(cc.InputError, match="No space left"):
        write_whole(target, b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize("link", [os.link] if ON_WINDOWS else [os.symlink, os.link])
def test_an_input_is_known_under_another_name(tmp_path, link):
    (data := tmp_path / "trial.xlsx").write_bytes(b"data")
    link(data, tmp_path / "report.xlsx")
    with pytest.raises(cc.InputError, match="inputs are never overwritten"):
        check_target(tmp_path / "report.xlsx", [data])


def test_the_python_interface_does_not_write_over_its_data(tmp_path, colon):
    colon.to_excel(data := tmp_path / "trial.xlsx", index=False)
    before = data.read_bytes()
    plan = cc.Analysis(endpoint={"time": "time", "event": "status"}, models={"Main": {}})
    outcome = cc.run_analysis(plan, data)
    with pytest.raises(cc.InputError, match="inputs are never overwritten"):
        cc.write_report(outcome, data)
    with pytest.raises(cc.InputError, match=r"not a \.json file"):
        cc.save_analysis(outcome.analysis, data)
    assert data.read_bytes() == before


@pytest.mark.parametrize(("name", "message"), [("gone/report.html", "does not exist"), (".", "is a folder")])
def test_an_impossible_place_is_named(tmp_path, name, message):
    with pytest.raises(cc.InputError, match=message):
        write_whole(tmp_path / name, b"")


@pytest.mark.skipif(not ON_WINDOWS, reason="Only Windows locks an open file.")
@pytest.mark.parametrize("others_may_read", [True, False])
def test_a_file_that_is_open_in_word_is_refused_before_any_work(tmp_path, others_may_read):
    import _winapi

    write_whole(target := tmp_path / "report.docx", b"old")
    access = _winapi.GENERIC_READ | _winapi.GENERIC_WRITE
    word = _winapi.CreateFile(str(target), access, int(others_may_read), 0, _winapi.OPEN_EXISTING, 0, 0)
    with pytest.raises(cc.InputError, match="open in Word"):
        check_target(target)
    if not others_may_read:
        with pytest.raises(cc.InputError, match="open in Excel"):
            cc.read_table(target)
    _winapi.CloseHandle(word)
    write_whole(target, b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]


@pytest.mark.skipif(not ON_WINDOWS, reason="Other systems allow these names.")
@pytest.mark.parametrize(("name", "mark"), [("final: cut 2.docx", ":"), ("age>60.docx", ">")])
def test_a_name_that_windows_forbids_is_refused(tmp_path, name, mark):
    with pytest.raises(cc.InputError, match=f"allows no {mark}"):
        check_target(tmp_path / name)
