"""Destinations that cannot be used, failures midway, users' text, and model files."""

import csv
import json
import re

import pytest
from qgis_layers import save_points
from qgis_runs import Log, Refused, algorithm_names, run
from recipes import COUNT, Data, inputs, outputs, reading_values, taking
from surveys import scattered

EVERY = pytest.mark.parametrize("name", algorithm_names())


@EVERY
def test_each_unwritable_destination_is_found_before_the_work(name, tmp_path):
    given, usual = inputs(name, Data(tmp_path)), outputs(name, tmp_path / "out", report=True)
    for key, path in usual.items():
        (tmp_path / path.name).mkdir()
        for unusable in (tmp_path / "absent" / path.name, tmp_path / path.name, tmp_path / "survey.gpkg" / path.name):
            log = Log()
            with pytest.raises(Refused, match=rf"\({key}\): .*(does not exist|is a folder)"):
                run(name, log, **given, **{**usual, key: unusable})
            assert log.progress() == 0
            assert not list((tmp_path / "out").iterdir())


@EVERY
def test_a_failure_at_the_last_step_leaves_earlier_files_as_they_were(name, tmp_path, monkeypatch):
    given = {**inputs(name, Data(tmp_path)), **outputs(name, tmp_path / "out")}
    run(name, **given)
    before = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}

    def disk_full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("fieldstat.algorithms.reports.document.Report.as_json", disk_full)
    with pytest.raises(Refused, match=r"No space left on device.*free disk space"):
        run(name, **given)
    assert {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()} == before


@pytest.mark.parametrize("name", sorted(set(taking("OUTPUT", kind="sink")) & set(taking("INPUT", kind="source"))))
def test_an_input_is_not_written_over(name, tmp_path):
    data = Data(tmp_path)
    with pytest.raises(Refused, match="is also an input"):
        run(name, **inputs(name, data), OUTPUT=data.points)


def test_a_run_that_would_keep_nothing_is_refused(tmp_path):
    with pytest.raises(Refused, match=r"No output was asked for.*OUTPUT_SD"):
        run("krige", **inputs("krige", Data(tmp_path)))


@pytest.mark.parametrize("name", reading_values())
def test_field_names_stay_text_in_reports_and_plots(name, tmp_path):
    """Read as a formula, the second name would stop matplotlib."""
    names = "<b>yield & co", r"US$ \frac_{ or R$"
    xy, columns = scattered(COUNT)
    for turn, fields in enumerate((names, names[::-1])):
        layer = save_points(tmp_path / f"a<i>{turn}.gpkg", xy, dict(zip(fields, columns.values())))
        report = run(name, **inputs(name, Data(tmp_path, layer, fields)), REPORT=tmp_path / "report.html")["REPORT"]
        page = (tmp_path / report).read_text(encoding="utf-8")
        assert not re.search("<[bi]>", page)
        assert f"&lt;i&gt;{turn}" in page


def test_text_that_a_spreadsheet_would_run_is_defused_in_a_csv(tmp_path):
    xy, columns = scattered(6)
    remarks = ["=1+1", "@SUM(A1)", "-5.2", "+54 plot", "plain", "-"]
    layer = save_points(tmp_path / "a.gpkg", xy, {"z": columns["z"], "=note": remarks})
    finished = run("removeoutliers", INPUT=layer, FIELD="z", OUTPUT=tmp_path / "b.csv")
    with (tmp_path / "b.csv").open(encoding="utf-8-sig") as stream:
        written = [row[-1] for row in csv.reader(stream)]
    assert written == ["'=note", "'=1+1", "'@SUM(A1)", "-5.2", "'+54 plot", "plain", "-"]
    assert "leading apostrophe" in finished.log.text


MODEL = {"format": "fieldstat-variogram", "version": 1, "nugget": 0.1, "structures": []}


@pytest.mark.parametrize("name", taking("MODEL", kind="file"))
@pytest.mark.parametrize(
    ("content", "words"),
    [
        (json.dumps(MODEL)[:-9], "damaged|not valid"),
        (json.dumps({**MODEL, "version": 7}), "newer"),
        (json.dumps({**MODEL, "nugget": -1}), "nugget is -1"),
        ('{"type": "FeatureCollection"}', "not a FieldStat variogram"),
    ],
)
def test_a_damaged_or_newer_model_file_is_explained(name, content, words, tmp_path):
    (tmp_path / "mine.json").write_text(content)
    with pytest.raises(Refused, match=f"mine.json: .*({words})"):
        run(
            name, **{**inputs(name, Data(tmp_path)), **outputs(name, tmp_path / "out"), "MODEL": tmp_path / "mine.json"}
        )
