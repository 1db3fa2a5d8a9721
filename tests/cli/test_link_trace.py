import json

import pytest
from typer.testing import CliRunner

from farhelm_cli.main import app


def test_a_run_goes_through_the_trace(tmp_path):
    street = tmp_path / "street.toml"
    street.write_text(
        "start = [0, 0, 0]\nroute = [[0, 0], [8, 0]]\nroad = [{centre = [[-9, 1], [30, 1]]}]\n"
    )
    (tmp_path / "late.up").write_text("\n".join(map(str, range(4000, 30_000, 4))))

    def time_s(*options):
        result = CliRunner().invoke(app, ["run", str(street), "--json", *options])
        assert result.exit_code == 0
        return json.loads(result.stdout)["time_s"]

    late = time_s("--link-trace", str(tmp_path / "late.up"))
    assert late - time_s() == pytest.approx(4, abs=0.5)


@pytest.mark.parametrize("command", [["run", "building-site"], ["demo"], ["tower", "--shaping"]])
def test_a_bad_trace_is_one_line_and_exit_2(tmp_path, command):
    (trace := tmp_path / "bad.up").write_text("1\n2\nthree\n")
    result = CliRunner().invoke(app, [*command, "--link-trace", str(trace)])
    assert result.exit_code == 2
    (line,) = result.stderr.splitlines()
    assert f"{trace}: line 3" in line
