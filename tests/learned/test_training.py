"""`farhelm train`. All that trains skips without the optional extra."""

import json
from importlib.util import find_spec

import numpy as np
import pytest
from tests.cli.test_run_command import farhelm
from tests.learned.make_vector import by_pytorch

from farhelm_agent.planning.learned.network import predict_offsets
from farhelm_agent.planning.learned.weights import load_weights, read_weights
from farhelm_sim.training.cases import Split, generated_cases
from farhelm_sim.training.examples import examples_of

needs_extra = pytest.mark.skipif(
    not (find_spec("torch") and find_spec("optuna")), reason="needs the extra `train`"
)


@pytest.fixture(scope="module")
def examples():
    return examples_of(generated_cases(Split.VALIDATION, 2, 8, lambda: None))


def test_without_pytorch_it_says_how_to_get_the_cpu_build(monkeypatch, tmp_path):
    monkeypatch.setattr("farhelm_cli.train.find_spec", lambda name: name != "torch")
    result = farhelm("train", "--out", tmp_path / "out")
    assert result.exit_code == 2
    assert "needs PyTorch," in result.stderr
    assert "CPU build" in result.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--out", "."], "weights.npz would be overwritten"),
        (["--out", "weights.npz"], "cannot be written"),
        (["--effort", "nan"], "give a number from"),
        (["--maps", "."], "holds no scenario or map"),
        (["--maps", "town.osm"], "town.osm: cannot be read"),
    ],
)
def test_bad_input_is_refused_before_any_work(monkeypatch, tmp_path, arguments, cause):
    monkeypatch.setattr("farhelm_cli.train.find_spec", lambda name: True)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "weights.npz").write_text("mine")
    result = farhelm("train", *arguments)
    assert (result.exit_code, (tmp_path / "weights.npz").read_text()) == (2, "mine")
    assert cause in result.stderr


@needs_extra
def test_the_shipped_inference_matches_pytorch(examples):
    layers = load_weights().layers
    for row, expected in enumerate(by_pytorch(examples, layers)):
        offsets = predict_offsets(examples.features(row), layers)
        assert offsets == pytest.approx(expected[: len(offsets)], abs=1e-3)


@needs_extra
def test_the_thesis_networks_have_the_parameters_of_its_table_7_1():
    from farhelm_sim.training.thesis_networks import THESIS_NETWORKS

    made = [make(units) for make, units in zip(THESIS_NETWORKS.values(), (4, 2, 2), strict=True)]
    assert [each.size for each in made] == [4174, 18944, 8350]


@needs_extra
def test_both_stages_learn(examples):
    import torch

    from farhelm_sim.training.fitting import fit
    from farhelm_sim.training.own_network import LatticeNetwork, SpringNetwork
    from farhelm_sim.training.results import Recipe

    torch.set_num_threads(1)
    torch.manual_seed(0)
    guided = examples._replace(start=examples.offsets)
    for network in (LatticeNetwork(16), SpringNetwork(32)):
        before, recipe = network.errors(guided).mean(), Recipe(units=0, learning_rate=0.01)
        list(fit(network.parameters, network.loss, guided, recipe, 30, np.random.default_rng(0)))
        assert network.errors(guided).mean() < 0.7 * before


@needs_extra
def test_a_tiny_run_writes_weights_that_drive_and_a_report(tmp_path):
    result = farhelm(
        "train", "--out", tmp_path, "--effort", 0.001, "--maps", "building-site", "--json"
    )
    assert result.exit_code == 0, result.output
    results = json.loads(result.stdout)
    assert results == json.loads((tmp_path / "results.json").read_text())
    assert [len(table["rows"]) for table in results["tables"]] == [6, 6]
    size = sum(layer.size for layer in read_weights(tmp_path / "weights.npz").layers)
    assert results["tables"][0]["rows"][4]["parameters"] == size
    assert (tmp_path / "report.html").read_text().count("<img") == 4
    weights = ("--planner", "learned", "--weights", tmp_path / "weights.npz")
    assert farhelm("run", "building-site", *weights).exit_code == 0
