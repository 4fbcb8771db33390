"""The plugin in a QGIS that lacks some libraries, hidden here by a start-up file."""

import pytest
from qgis_profile import AlgorithmFailed, Profile
from qgis_runs import algorithm_names
from surveys import save_survey


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    return Profile.with_plugin(tmp_path_factory.mktemp("profile"))


def hiding(folder, *libraries):
    (folder / "sitecustomize.py").write_text(f"import sys\nsys.modules.update(dict.fromkeys({libraries!r}))\n")
    return {"PYTHONPATH": str(folder)}


def main_job(folder):
    return (
        "run",
        "fieldstat:managementzones",
        "--",
        f"LAYERS={save_survey(folder)}",
        "FIELDS=z;w",
        f"OUTPUT={folder}/z.gpkg",
    )


def test_the_main_job_needs_only_numpy_scipy_and_matplotlib(profile, tmp_path):
    hidden = hiding(tmp_path, "sklearn", "statsmodels", "pandas", "pyproj", "threadpoolctl", "openpyxl")
    assert "ZONE_COUNT" in profile.call(*main_job(tmp_path), f"REPORT={tmp_path}/r.html", **hidden)
    assert "data:image/png" in (tmp_path / "r.html").read_text()


def test_without_scipy_the_plugin_loads_and_says_what_to_install(profile, tmp_path):
    hidden = hiding(tmp_path, "scipy", "matplotlib")
    listed = profile.call("list", **hidden)
    assert all(f"fieldstat:{name}" in listed for name in algorithm_names())
    with pytest.raises(AlgorithmFailed, match=r"QGIS lacks: scipy\..*sudo apt install python3-scipy") as failed:
        profile.call(*main_job(tmp_path), **hidden)
    assert "Traceback" not in str(failed.value)


@pytest.mark.parametrize(("platform", "words"), [("win32", "OSGeo4W Shell"), ("darwin", "in a terminal")])
def test_the_advice_suits_the_platform(platform, words, monkeypatch):
    from fieldstat.algorithms import dependencies

    monkeypatch.setitem(dependencies.sys.modules, "sklearn", None)
    with monkeypatch.context() as patched:
        patched.setattr(dependencies.sys, "platform", platform)
        advice = dependencies.missing_libraries(["numpy", "sklearn"])
    assert words in advice
    assert advice.endswith("-m pip install scikit-learn")
