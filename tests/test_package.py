import importlib
import inspect
import re
import subprocess
import sys
import tomllib
from itertools import chain
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]

# Released names: add to this, never take away.
PUBLIC = {
    "icdcore": "AnalysisError IcdError InputError Level MissingDetailsError Notice Origin ReadError "
    "Recording Source",
    "icdcore.io": "Draft Intervals read read_draft read_intervals to_csv",
    "icdcore.ecg": "Boundaries Measurements WANG_INPUTS check_quality correct measure",
    "icdcore.sicd": "Eligibility Outlook Screening ScreeningSettings Transformed recorded_vectors score "
    "score_measured screen screening_csv to_sicd to_twelve_lead transform",
    "icdcore.episodes": "Episode PRESETS Programming Review ScoreModel Tachycardia Verdict Zone "
    "bundled_model find_tachycardias measure_episode nld_score replay review rr_score",
    "icdcore.alternans": "Alternans Outcome add_alternans analyse features_csv",
    "icdcore.cohorts": "Agreement BatchSummary Prediction TrainedModel Training batch bundled_ridge "
    "check_outcomes check_paired fit_transforms load_model read_table train",
    "icdcore.report": "Choices Findings examine of_case pdf",
    "icdcore.case": "AlternansChoices Analysis Case Choices EpisodeChoices ModelChoice ScreeningChoices "
    "TransformChoices Wiring WiringChoices answers load notices open_report rewire save skipped warnings",
    "icdcore.physionet": "RECORDS fetch_record fetch_validation_data",
    "icdcore.printout": "Paper Sheet Strip Tracing join read_printout read_sheet trace",
    "icdcore.examples": "EPISODES EXAMPLES Heart simulate_ecg simulate_episode",
}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_public_surface_is_deliberate(name):
    module = importlib.import_module(name)
    assert sorted(module.__all__) == PUBLIC[name].split()
    assert all(hasattr(module, item) for item in module.__all__)


def public_functions():
    for module in map(importlib.import_module, PUBLIC):
        yield from filter(inspect.isfunction, (getattr(module, name) for name in module.__all__))


@pytest.mark.parametrize("function", list(public_functions()), ids=lambda function: function.__name__)
def test_help_names_every_parameter_and_the_result(function):
    text = inspect.getdoc(function) or ""
    assert [
        name
        for name in inspect.signature(function).parameters
        if not re.search(rf"^ +\**{name}:", text, re.M)
    ] == []
    assert "Returns:" in text


def test_the_citation_is_of_this_version():
    cited = re.findall(r"^version: (.*)", (ROOT / "CITATION.cff").read_text("utf-8"), re.MULTILINE)
    assert cited == [importlib.import_module("icdcore").__version__]


def test_only_the_ui_needs_streamlit():
    code = f"import sys, icdcore.cli.commands, {', '.join(PUBLIC)}; sys.exit('streamlit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    "code",
    re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "api.md").read_text("utf-8"), re.DOTALL),
    ids=len,
)
def test_the_python_examples_in_the_docs_run(capsys, code):
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", code)


def test_the_lock_pins_every_dependency_within_its_bounds_and_names_no_index():
    lines = [line for line in (ROOT / "constraints.txt").read_text("utf-8").splitlines() if line[0] != "#"]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+( ; .*)?", line) for line in lines)
    pins = [
        (canonicalize_name(pin.name), next(iter(pin.specifier)).version) for pin in map(Requirement, lines)
    ]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    for wanted in map(
        Requirement, chain(project["dependencies"], *project["optional-dependencies"].values())
    ):
        versions = [version for name, version in pins if name == canonicalize_name(wanted.name)]
        assert versions, f"run `make lock` for {wanted.name}"
        assert all(version in wanted.specifier for version in versions), wanted.name
