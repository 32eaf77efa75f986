"""The package gives the command's own numbers, and says which they are."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import counteroffer as co
from support import MODEL, QUICK, ROOT, by_command, field, pipeline_file

ANNUITIES = ROOT.parent / "shared/reference/scomp/ofertas.csv"


def settings_of(sample):
    return json.loads(re.sub(r"(?m)^\s*//.*", "", (ROOT / "samples" / sample).read_text("utf-8")))


def facts(description):
    """Without what depends on the files' names and bytes."""
    return {**description, "inputs": None, "warnings": len(description["warnings"])}


def test_the_sample_as_a_frame_gives_the_commands_numbers(tmp_path):
    file = ROOT / "samples/offers.csv"
    expected = by_command("estimate", pipeline_file(tmp_path / "p.json", estimate=QUICK), tmp_path, "--data", file)
    result = co.estimate(pd.read_csv(file, float_precision="round_trip"), estimate=QUICK, threads=1)

    assert result.params.to_dict() == dict(zip(field(expected, "name"), field(expected, "estimate")))
    assert result.bse.tolist() == field(expected, "se")
    assert result.cov_params().to_numpy().tolist() == expected["covariance"]
    assert result.tables["estimate-moments"]["model"].tolist() == [moment["model"] for moment in expected["moments"]]
    assert (result.cov_type, result.nobs, result.converged, result.report) == ("asymptotic", 2000, True, None)


@pytest.mark.skipif(not ANNUITIES.exists(), reason="The real annuity offers may not be distributed.")
def test_the_real_annuity_offers_give_the_commands_numbers(tmp_path):
    settings = settings_of("annuities/equal.json")
    del settings["data"]["path"]
    blocks = {"data": settings["data"], "model": settings["model"], "estimate": {**QUICK, "compareWeightings": False}}
    expected = by_command("estimate", pipeline_file(tmp_path / "p.json", **blocks), tmp_path, "--data", ANNUITIES)
    result = co.estimate(pd.read_csv(ANNUITIES, sep=None, engine="python", dtype={"id_participe": str}), **blocks)

    assert result.stages["estimate"]["parameters"] == expected["parameters"]


def test_intervals_reach_the_normal_quantile(fit):
    for alpha, quantile in [(None, 1.959963984540054), (0.1, 1.6448536269514722)]:
        np.testing.assert_allclose(fit.conf_int(alpha)[0], fit.params - quantile * fit.bse, rtol=1e-14)
        np.testing.assert_allclose(fit.conf_int(alpha)[1], fit.params + quantile * fit.bse, rtol=1e-14)
    with pytest.raises(co.InputError, match="between 0 and 1"):
        fit.conf_int(95)


def test_few_clusters_take_the_tools_t_intervals(offers):
    offers["office"] = offers["buyer"].astype(int) % 8
    result = co.estimate(offers, data={"cluster": "office"}, estimate={**QUICK, "fixed": {"lambda": 0.6}})

    table = result.tables["estimate-parameters"]
    np.testing.assert_array_equal(result.conf_int(), table[["lower", "upper"]])
    assert result.notes["lambda"] == "fixed"
    assert result.conf_int().loc["lambda"].isna().all()
    assert "from t, 7 degrees" in str(result)

    pytest.importorskip("scipy")
    # The 95th percentile of t with seven degrees of freedom, as tables print it.
    assert (result.conf_int(0.1)[1] - result.params)["alpha"] / result.bse["alpha"] == pytest.approx(1.8946, abs=1e-4)


def test_a_rejected_model_leads_with_robust_errors_also_in_a_comparison(offers):
    wrong = {"fixed": {"lambda": 0.3}, "compareWeightings": False}
    result = co.estimate(offers, estimate={**QUICK, **wrong})
    stage = result.stages["estimate"]

    assert result.cov_type == "robust"
    assert "robust se" in str(result)
    assert result.bse["alpha"] == field(stage, "robustSe")[0] != field(stage, "se")[0]
    assert result.cov_params().loc["alpha", "alpha"] == stage["robustCovariance"][0][0]
    assert result.with_cov_type("asymptotic").bse["alpha"] == field(stage, "se")[0]
    with pytest.raises(co.InputError, match="It has: robust, asymptotic"):
        result.with_cov_type("bootstrap")

    for method, leading in [("resample", "bootstrap"), ("parametric", "robust")]:
        drawn = co.bootstrap(
            offers, estimate={**QUICK, **wrong}, bootstrap={"replicates": 2, "method": method}, threads=1
        )
        assert drawn.cov_type == leading
        assert drawn.with_cov_type("bootstrap").bse["alpha"] == field(drawn.stages["bootstrap"], "se")[0]

    both = co.compare(offers, {"free": {}, "λ = 0.3": {"estimate": wrong}}, estimate=QUICK)
    assert both.cov_type.to_dict() == {"free": "asymptotic", "λ = 0.3": "robust"}
    np.testing.assert_array_equal(both.params["λ = 0.3"], result.params)
    np.testing.assert_array_equal(both.bse["λ = 0.3"], result.bse)
    assert both.report.is_file()


def test_the_bootstrap_gives_the_commands_errors_and_intervals(simulation, fit, tmp_path):
    blocks = {"estimate": QUICK, "bootstrap": {"replicates": 4, "level": 0.9}}
    file = simulation.folder / "offers.csv"
    expected = by_command("bootstrap", pipeline_file(tmp_path / "p.json", **blocks), tmp_path, "--data", file)
    result = co.bootstrap(simulation.data, **blocks)

    assert result.cov_type == "bootstrap"
    assert result.bse.tolist() == field(expected, "se")
    assert result.cov_params().to_numpy().tolist() == expected["covariance"]
    assert result.conf_int(0.1).to_dict("list") == {0: field(expected, "lower"), 1: field(expected, "upper")}
    assert "90% lower" in str(result)
    assert result.with_cov_type("asymptotic").bse.tolist() == fit.bse.tolist()
    with pytest.raises(co.InputError, match="level 0.9"):
        result.conf_int(0.05)


def test_a_model_needs_no_data():
    result = co.run(model=MODEL, solve={"costs": np.array([0.1 + 0.9000000000000001])}, counterfactual={"lambda": (0,)})

    assert result.tables["equilibrium-pricing"]["cost"].tolist() == [0.1 + 0.9000000000000001]
    assert set(result.stages) == {"solve", "counterfactual"}
    assert result.report.is_file()
    assert not hasattr(result, "params")


def test_pipelines_are_compared_by_their_paths(simulation, fit, tmp_path):
    first = pipeline_file(tmp_path / "a.json", estimate=QUICK)
    second = pipeline_file(tmp_path / "b.json", estimate={**QUICK, "maxIterations": 1})
    with pytest.raises(co.NotConvergedError) as caught:
        co.compare([first, second], data=simulation.data)

    with pytest.warns(co.NotConvergedWarning):
        params = caught.value.result.params
    assert params["a"].tolist() == fit.params.tolist()
    assert params["b"].isna().all()


def test_further_tables_may_be_frames(tmp_path):
    model = settings_of("negotiated-prices/pipeline.json")["model"]
    model["industry"].update(products=6, sellers=3, plants=3, markets=3, projects=200)
    made = co.simulate(model=model)
    files = {"path": "purchases.csv", "products": "products.csv", "markets": "markets.csv"}
    pipeline = pipeline_file(made.folder / "p.json", model=model, data=files)
    expected = by_command("describe", pipeline, tmp_path)

    further = {name: made.tables[name] for name in ("products", "markets")}
    described = co.describe(made.data, model=model, data=further).stages["describe"]
    assert facts(described) == facts(expected)

    further["products"] = further["products"].assign(x="far")
    with pytest.raises(co.InputError, match=r"^the frame data.products, line 2 \(iloc\[0\]\)"):
        co.describe(made.data, model=model, data=further)


@pytest.mark.parametrize(
    "kind, size",
    [("procurement", {"contracts": 500}), ("perishable-goods", {"markets": 5}), ("customer-capital", {"firms": 200})],
)
def test_other_models_read_their_frames_as_their_files(kind, size, tmp_path):
    model = settings_of(f"{kind}/pipeline.json")["model"]
    made = co.simulate(model=model, simulate=size)
    file = made.folder / made.stages["simulate"]["file"]
    expected = by_command("describe", pipeline_file(tmp_path / "p.json", model=model), tmp_path, "--data", file)

    described = co.describe(made.data, model=model).stages["describe"]
    assert facts(described) == facts(expected)
