"""`farhelm user` and `farhelm token`."""

import pytest
from tests.accounts.rig import PASSWORD, ask, bearer, try_password


def test_accounts_are_added_changed_listed_and_removed(site):
    generated = site.run("user", "add", "Ada Lovelace", "--generate")
    assert site.run("user", "add", "Ada Lovelace", "--generate", "--if-needed") == ""
    for name in ("bob", "eve"):
        site.add(name, "viewer")
    site.run("user", "passwd", "bob", "--password-stdin", typed=" with spaces kept \r\nmore")
    site.run("user", "role", "bob", "supervisor")
    site.run("user", "remove", "eve")
    assert site.run("user", "list") == "Ada Lovelace\toperator\nbob\tsupervisor"
    script = bearer(site.run("token", "create", "--user", "Ada Lovelace"))
    with site.tower() as tower:
        assert try_password(tower, "Ada Lovelace", generated).is_success
        assert try_password(tower, "bob", " with spaces kept ").is_success
        assert ask(tower, "GET", "/metrics", script).is_success
        assert ask(tower, "GET", "/api/v1/audit", script).status_code == 403


def test_a_command_that_starts_a_new_store_says_so_as_it_may_be_the_wrong_one(site):
    first, second = (site.attempt("token", "create", "car-1").stderr for _ in range(2))
    assert "held no accounts until now" in first and "Note" not in second


def test_a_token_file_is_private_and_kept_for_as_long_as_it_works(site, tmp_path):
    file = tmp_path / "car-1.token"

    def provide():
        assert site.run("token", "create", "car-1", "--out", file, "--if-needed") == ""
        return file.read_text()

    first = provide()
    assert (provide(), file.stat().st_mode & 0o777) == (first, 0o600)
    refused = site.attempt("token", "create", "car-2", "--out", file, "--if-needed")
    assert "a working token for car-1" in refused.stderr
    site.run("token", "create", "car-1")
    older, newer = (row.split("\t") for row in site.run("token", "list").splitlines())
    assert (older[1:3], older[4]) == (["vehicle", "car-1"], "never")
    site.run("token", "revoke", "--id", older[0])
    assert site.run("token", "list").split("\t") == newer
    assert provide() != first


@pytest.mark.parametrize(
    ("words", "typed", "message"),
    [
        ("user add ada --password-stdin", PASSWORD, "exists already"),
        ("user add bob --password-stdin", "short", "12 to 256"),
        ("user add bob --password-stdin", "x" * 9999, "12 to 256"),
        ("user add bob --password-stdin", b"\xff" * 20, "UTF-8"),
        ("user add bob", "", "give --password-stdin or --generate"),
        ("user add bob\x1b[2J --generate", "", "printable characters"),
        ("user passwd bob --generate", "", "no account 'bob'"),
        ("user remove bob", "", "no account 'bob'"),
        ("user list --data-dir elsewhere", "", "no tower's data"),
        ("user list --nats http://127.0.0.1", "", "give the address of NATS"),
        ("token create", "", "give either"),
        ("token create --user bob", "", "no account 'bob'"),
        ("token create car --days nan", "", "--days nan"),
        ("token create car --out notes", "", "it exists"),
        ("token create car --out notes --if-needed", "", "not a token's file"),
        ("token create car --out missing/file", "", "cannot write the token"),
        ("token create car --data-dir notes", "", "it is a file"),
        ("token revoke car", "", "no such token"),
    ],
    ids=lambda each: str(each)[:40],
)
def test_bad_input_is_one_line_and_changes_nothing(site, monkeypatch, words, typed, message):
    site.add("ada")
    monkeypatch.chdir(site.folder.parent)
    notes = site.folder.parent / "notes"
    notes.write_text("precious")
    result = site.attempt(*words.split(), typed=typed)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr
    after = site.run("user", "list"), site.run("token", "list"), notes.read_text()
    assert after == ("ada\toperator", "", "precious")
