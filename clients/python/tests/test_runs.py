"""Run folders, errors and warnings."""

import gc
import json
import pickle
import re
import shutil

import numpy as np
import pandas as pd
import pytest

import counteroffer as co
from counteroffer._folder import RunFolder
from counteroffer._inputs import Inputs
from support import MODEL, QUICK, ROOT


def test_a_second_call_reuses_the_work_and_repeats_the_warnings(offers, tmp_path, capsys):
    mine = [tmp_path / "out" / name for name in ("data.csv", "pipeline.json")]
    mine[0].parent.mkdir()
    for path in mine:
        path.write_text("mine")
    first = co.bootstrap(offers, estimate=QUICK, bootstrap={"replicates": 2}, out=tmp_path / "out")
    capsys.readouterr()

    with pytest.warns(co.CounterofferWarning, match="too narrow") as caught:
        second = co.counterfactual(
            offers.copy(), estimate=QUICK, bootstrap={"replicates": 2}, counterfactual={"lambda": [0]}, out=first.folder
        )
    assert caught[0].filename == __file__
    assert {"estimate: reusing", "bootstrap: reusing"} <= set(re.findall(r"\w+: \w+", capsys.readouterr().err))
    assert second.stages["bootstrap"] == first.stages["bootstrap"]
    assert set(first.tables) - {"irregular-rows"} <= set(second.tables)
    assert [path.read_text() for path in mine] == ["mine", "mine"]


def test_no_convergence_is_marked_and_takes_nothing_from_an_earlier_run(offers, fit, tmp_path):
    blocks = {"counterfactual": {"lambda": [0]}, "out": tmp_path}
    good = co.run(offers, estimate=QUICK, **blocks)
    with pytest.raises(co.NotConvergedError, match="limit of 1 iterations") as caught:
        co.counterfactual(offers, estimate={**QUICK, "maxIterations": 1}, **blocks)

    partial = pickle.loads(pickle.dumps(caught.value)).result
    assert (tmp_path / "counterfactual.json").exists()
    assert (list(partial.stages), partial.report, partial.converged) == (["estimate"], None, False)
    assert not [name for name in partial.tables if name.startswith(("counterfactual", "describe", "implied"))]
    assert good.tables["estimate-parameters"]["estimate"].tolist() == fit.params.tolist()

    with pytest.warns(co.NotConvergedWarning):
        marked = co.estimate(offers, estimate={**QUICK, "maxIterations": 1}, allow_unconverged=True)
    assert str(marked).startswith("NOT CONVERGED")
    assert "NOT CONVERGED" in marked._repr_html_().splitlines()[0]
    for access in (lambda: marked.params, lambda: marked.bse, marked.conf_int, marked.cov_params):
        with pytest.warns(co.NotConvergedWarning):
            access()


def test_a_reused_estimate_leaves_out_files_that_other_work_wrote_since(offers, tmp_path):
    co.estimate(offers, estimate=QUICK, out=tmp_path)
    (tmp_path / "implied-costs.csv").write_text("buyer\nof an interrupted run\n")
    result = co.counterfactual(offers, estimate=QUICK, counterfactual={"lambda": [0]}, out=tmp_path)

    assert "estimate-weight" in result.tables
    assert "implied-costs" not in result.tables


def test_a_reused_estimate_keeps_only_its_own_kinds_files(tmp_path):
    for name in ("implied-costs.csv", "estimate-markups.csv"):
        (tmp_path / name).write_text("x\n")
    (tmp_path / "estimate.json").write_text("{}")
    (tmp_path / "manifest.json").write_text('{"settings": {"model": {"kind": "negotiated-prices"}}}')
    folder = RunFolder(tmp_path)
    (tmp_path / "estimate-parameters.csv").write_text("x\n")

    assert set(folder.collect("counterfactual", {"estimate"}).tables) == {"estimate-parameters", "estimate-markups"}


def test_relative_paths_start_from_the_working_directory(simulation, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(simulation.folder / "offers.csv", "-my offers.csv")

    assert co.describe("-my offers.csv", out="here").folder == tmp_path / "here"
    assert co.describe(data={"path": "-my offers.csv"}).stages["describe"]["buyers"] == 400


def test_a_temporary_folder_lives_as_long_as_its_result():
    result = co.solve(model=MODEL)
    folder = result.folder
    gc.collect()
    assert (folder / "equilibrium.json").is_file()

    del result
    gc.collect()
    assert not folder.exists()


def test_keywords_become_exact_json(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = {
        "seed": np.int64(123456789012345678),
        "estimate": {"start": pd.Series({"alpha": 0.1 + 0.2}), "weightMatrix": "w.csv"},
        "newBlock": {"list": range(2), "flag": np.bool_(True), "day": np.datetime64("2019-03-31"), "name": "w.csv"},
    }
    assert json.loads(Inputs(tmp_path).pipeline(blocks).read_text()) == {
        "seed": 123456789012345678,
        "estimate": {"start": {"alpha": 0.1 + 0.2}, "weightMatrix": str(tmp_path / "w.csv")},
        "newBlock": {"list": [0, 1], "flag": True, "day": "2019-03-31", "name": "w.csv"},
    }


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: co.solve(model={"alfa": 1}), "^the keywords: model.alfa is not a known key"),
        (lambda: co.solve(model={"alpha": np.nan}), "model.alpha is nan"),
        (lambda: co.solve(model={"firms": [{1}]}), r"model.firms\[0\] is a set"),
        (lambda: co.solve(model=MODEL, out=__file__), "cannot be the run folder"),
        (lambda: co.estimate("absent.csv"), "absent.csv"),
        (lambda: co.estimate(np.zeros((2, 2))), "DataFrame is needed"),
        (lambda: co.estimate(pd.DataFrame()), "no columns"),
        (lambda: co.estimate("a.csv", data={"path": "b.csv"}), "more than once"),
        (lambda: co.estimate("a.json", seed=2), "seed cannot be given beside"),
        (lambda: co.compare("a.csv", {"../a": {}, "b": {}}), "cannot name a specification"),
        (lambda: co.compare("a.csv", {"a": {"data": "b.csv"}, "b": {}}), "has its own data"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(co.InputError, match=message):
        call()


def test_the_version_is_the_tools():
    assert f"<Version>{co.__version__}</Version>" in (ROOT / "Directory.Build.props").read_text()
