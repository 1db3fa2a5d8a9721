import json

import pytest
from tests.driving.streets import STREET
from tests.recordings import files
from typer.testing import CliRunner

from farhelm_cli.main import app
from farhelm_protocol.recording.finishing import summarise


def run(*arguments):
    return CliRunner().invoke(app, ["run", *map(str, arguments)])


@pytest.fixture
def street(tmp_path):
    (path := tmp_path / "street.toml").write_text(STREET.replace("[60, 0]", "[15, 0]"))
    return path


def test_a_run_is_recorded_and_goes_no_differently_for_it(street, tmp_path):
    record = tmp_path / "drive.mcap"
    figures = json.loads(run(street, "--json", "--record", record).stdout)
    assert figures == json.loads(run(street, "--json").stdout)
    topics = {topic for _, topic, _ in files.as_a_viewer_reads(record)}
    assert {"/command/set_corridor", "/vehicle/plan", "/vehicle/actuation"} < topics
    with record.open("rb") as file:
        summary = summarise(file)
    assert (summary.source, summary.verdict, summary.modes) == ("run", "arrived", ["corridor"])
    assert summary.duration_s == pytest.approx(figures["time_s"])
    assert summary.distance_m == pytest.approx(15, abs=3)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--record", "missing/a.mcap"], "a folder that exists"),
        (["--record", "street.toml"], "would be overwritten"),
        (["--record", "a", "--trace", "a"], "a file of its own"),
        (["--no-assistance"], "give --mode direct"),
        (["--link-trace-at", "3"], "give --link-trace too"),
        (["--disturbance", "ice"], "ice"),
    ],
)
def test_bad_flags_are_refused_by_their_cause(street, monkeypatch, flags, cause):
    monkeypatch.chdir(street.parent)
    result = run(street, *flags)
    assert result.exit_code == 2 and cause in result.stderr
