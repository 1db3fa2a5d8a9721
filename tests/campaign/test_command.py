import json
import shlex

import pytest
from lxml import html
from tests.driving.streets import YARD, box
from typer.testing import CliRunner

from farhelm_cli.main import app

POST = YARD.replace("[60, 0]", "[9, 0]") + "time_limit_s = 5\n" + box(6, -1, 7, 1)
POST += 'name = "<script>post"\n'


def farhelm(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments])


def test_a_campaign_resumes_grows_and_gives_the_command_that_repeats_a_failure(tmp_path):
    scenario, out = tmp_path / "a <b> post.toml", tmp_path / "out"
    scenario.write_text(POST)
    command = ("eval", scenario, "--out", out, "--jobs", 1, "--disturbance", "slow+oversteer")
    command += ("--mode", "unassisted,direct", "--rtt-ms", 100)
    assert farhelm(*command, "--max-drives", 1).exit_code == 0
    (first,) = (out / "drives").iterdir()
    written_at = first.stat().st_mtime_ns
    (out / "drives" / "torn.json").write_text('{"version": 1, "tri')
    assert json.loads(farhelm(*command, "--json").stdout)["drives"] == 2
    assert first.stat().st_mtime_ns == written_at

    results = json.loads((out / "results.json").read_text())
    drives = {each["trial"]["mode"]: each for each in results["results"]}
    assert results["version"] == 1
    assert [drives[mode]["figures"]["contacts"] for mode in ("unassisted", "direct")] == [1, 0]
    page = html.parse(out / "report.html")
    assert not page.xpath(
        "//script | //b | //*[@href] | //*[@src and not(starts-with(@src, 'data:'))]"
    )
    assert drives["unassisted"]["command"] in page.xpath("//article/code/text()")
    again = json.loads(farhelm(*shlex.split(drives["unassisted"]["command"])[1:], "--json").stdout)
    assert again.items() <= drives["unassisted"]["figures"].items()

    scenario.write_text(POST.replace("= 5", "= 1"))
    assert "2 drives, 2 still to do" in farhelm(*command, "--max-drives", 0).stderr
    first.write_text('{"version": 2}')
    assert "upgrade Farhelm" in farhelm("eval", "--out", out).stderr


def test_workers_give_the_drives_that_one_process_gives(tmp_path):
    (tmp_path / "post.toml").write_text(POST.replace("= 5", "= 0.5"))
    for jobs in (1, 2):
        options = ("--mode", "direct", "--rtt-ms", "0,40", "--jobs", jobs)
        assert farhelm("eval", tmp_path, "--out", tmp_path / str(jobs), *options).exit_code == 0
    for name in ("results.json", "latency.svg"):
        assert (tmp_path / "1" / name).read_text() == (tmp_path / "2" / name).read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "holds no drives"),
        (["missing.toml"], "missing.toml: cannot be read"),
        (["oncoming", "--mode", "corridoor"], "did you mean 'corridor'"),
        (["oncoming", "--rtt-ms", "0,fast"], "--rtt-ms fast"),
        (["oncoming", "--rtt-ms", "nan"], "--rtt-ms nan"),
        (["oncoming", "--disturbance", "slow+quick"], "either quick or slow"),
        (["oncoming", "--seeds", 10**9], "the limit is 200,000"),
        (["oncoming", "--link-trace", "missing.up"], "missing.up: cannot be read"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(tmp_path, arguments, cause):
    result = farhelm("eval", *arguments, "--out", tmp_path / "out")
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
    assert not (tmp_path / "out").exists()
