import os
import pickle

import pytest

from farhelm_agent.files import MAX_TEXT_BYTES, Document, InputError, Table, read_text, read_toml


class Stop(Table):
    speed_mps: float


class Tour(Document):
    title: str
    stop: list[Stop] = []


TOUR = 'title = "Straße"\n\n[[stop]]\nspeed_mps = 2\n'


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_every_marked_encoding_and_line_ending_reads_the_same(tmp_path, encoding, newline):
    path = tmp_path / "tour.toml"
    path.write_bytes(TOUR.replace("\n", newline).encode(encoding))
    assert read_toml(path, Tour) == Tour(title="Straße", stop=[Stop(speed_mps=2.0)])


REFUSALS = {
    "code page": (b"\n" + TOUR.encode("cp1252"), "line 2: byte 0xdf is not UTF-8"),
    "empty": ("# nothing\n", "is empty"),
    "syntax": ('title = "a"\nstop = [1,,]', "line 2, column 11: not valid TOML"),
    "pasted from the web": ('title =\xa0"a"', "no-break spaces"),
    "mistyped key": ('titel = "a"', "unknown key 'titel'; did you mean 'title'?"),
    "key in capitals": ('TITLE = "a"', "did you mean 'title'?"),
    "inner key": (TOUR + "[[stop]]\nspeed = 1", "stop[2]: unknown key 'speed'; did you mean"),
    "missing key": ("stop = []", "title: this key is missing"),
    "not a table": ('title = "a"\nstop = [1]', "stop[1]: should be a table"),
    "NaN": (TOUR.replace("2", "nan"), "stop[1].speed_mps: should be a finite number"),
    "infinity": (TOUR.replace("2", "1e999"), "should be a finite number"),
    "quoted number": (TOUR.replace("2", '"2"'), "should be a valid number, not '2'"),
    "endless number": (TOUR.replace("2", "9" * 9000), "not valid TOML"),
    "newer format": ("version = 2\nnew_key = 1", "version: is newer than format 1"),
    "odd version": ("version = true", "version: should be a whole number"),
    "nested": ("a = " + "[" * 30 + "]" * 30, "nested more than 16"),
    "nested past the stack": ("a = " + "[" * 50_000, "nested more than 16"),
    "dotted key": ("a" + ".a" * 200_000 + " = 1", "nested more than 16"),
    "too large": ("#" * (MAX_TEXT_BYTES + 1), "larger than the limit of 4 MiB"),
    "line break in a key": ('"a\\nb" = 1', "unknown key"),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_a_bad_file_gets_one_line_with_file_place_and_cause(tmp_path, case):
    content, expected = REFUSALS[case]
    path = tmp_path / "tour.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(InputError) as refusal:
        read_toml(path, Tour)
    [message] = str(refusal.value).splitlines()
    assert message.startswith(f"{path}: ")
    assert expected in message


def test_only_regular_files_are_opened(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for name, cause in [("pipe", "not a file"), (".", "not a file"), ("gone", "no such file")]:
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name)


def test_a_refusal_survives_the_way_back_from_a_worker_process():
    refusal = pickle.loads(pickle.dumps(InputError("a.toml", "is wrong", "line 3")))
    assert str(refusal) == "a.toml: line 3: is wrong"
