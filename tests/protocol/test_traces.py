import numpy as np
import pytest

from farhelm_protocol import LinkShape
from farhelm_protocol.shaper import LinkShaper
from farhelm_protocol.trace_files import TraceError, read_trace

PROBES = """pub_time(ms) sub_time(ms) delay(ms) utmX(m)
5000 5040 40 1.5
5100 5120 20 1.5 ragged rows
5200 7200 2000 1.5
5300 7210 1910
7300 7330 30 1.5
"""


def written(folder, name, text, encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def arrivals_ms(trace, sent, uplink=True, **shape):
    """For (millisecond, size) pairs, in the order of arrival."""
    shaper = LinkShaper(LinkShape(trace=trace.name, **shape), 0, uplink, [trace])
    arrived, sent = [], list(sent)
    for ms in range(5000):
        while sent and sent[0][0] == ms:
            shaper.push(bytes(sent.pop(0)[1]), ms / 1000)
        arrived += [ms] * len(shaper.pull(ms / 1000 + 1e-9))
    return arrived


def test_frames_share_and_span_packets_lose_unused_ones_and_loop(tmp_path):
    trace = read_trace(written(tmp_path, "a.up", "10\n10\n50\n300\n1000\n"))
    sent = [(0, 1000), (0, 500), (0, 2000), (60, 10), (400, 3001)]
    assert arrivals_ms(trace, sent) == pytest.approx([10, 10, 50, 300, 1010], abs=1)


@pytest.mark.parametrize("given", ["a.up", "a.down", "a"])
def test_a_pair_is_found_from_any_of_its_names(tmp_path, given):
    written(tmp_path, "a.up", "100\n")
    written(tmp_path, "a.down", "30\n")
    trace = read_trace(tmp_path / given)
    both = [arrivals_ms(trace, [(0, 1)], uplink)[0] for uplink in (True, False)]
    assert (trace.name, both) == ("a", [100, 30])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PROBES, "utf-8"),
        (PROBES.replace("\n", "\r\n"), "utf-16"),
        (PROBES.replace(" ", ","), "utf-8-sig"),
        (PROBES.replace(" ", ";").replace(".", ","), "utf-8"),
    ],
)
def test_a_stall_closes_both_directions_and_keeps_the_order(tmp_path, text, encoding):
    trace = read_trace(written(tmp_path, "run.txt", text, encoding))
    sent = [(0, 1), (100, 1), (200, 1), (1000, 1), (2300, 1)]
    assert arrivals_ms(trace, sent[:3]) == pytest.approx([30, 110, 2190], abs=1)
    assert arrivals_ms(trace, sent, False) == pytest.approx([10, 110, 210, 2200, 2310], abs=1)


def test_every_recorded_probe_takes_its_recorded_round_trip(shared):
    path = shared / "data/traces/cicv5g/south_n8_v10_04.txt"
    trace, (sent_ms, rtt_ms) = read_trace(path), np.loadtxt(path, skiprows=1, usecols=(0, 2)).T
    sent_s = (sent_ms - sent_ms[0]) / 1000
    there = [trace.uplink.passage(each, 1, 0)[0] for each in sent_s]
    back = np.array([trace.downlink.passage(each, 1, 0)[0] for each in there])
    assert back - sent_s == pytest.approx(rtt_ms / 1000, abs=1e-6)


def test_a_busy_link_carries_what_the_recording_offers(shared):
    path = shared / "data/traces/mahimahi/ATT-LTE-driving.up"
    offered = np.count_nonzero(np.loadtxt(path) < 5000)
    assert len(arrivals_ms(read_trace(path), [(0, 1500)] * 2500)) == offered


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "holds no link trace"),
        ("<html>\n", "holds no link trace"),
        ("5\n9\nten\n", "line 3: 'ten' is not a number"),
        ("5\n4\n", "line 2: the time goes back"),
        ("-5\n4\n", "line 1: '-5' is not"),
        ("0.5\n4\n", "line 1: 0.5 is not a whole number"),
        ("0\n0\n", "must be above 0"),
        ("a b c\n1 2 3\n4 5\n", "line 3: has fewer than three columns"),
        ("a b c\n1 2 3\n4 5 nan\n", "line 3: 'nan' is not"),
        ("a b c\n1 2 3\n", "two different send times"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, text, complaint):
    with pytest.raises(TraceError, match=rf"bad\.txt: .*{complaint}"):
        read_trace(written(tmp_path, "bad.txt", text))


@pytest.mark.parametrize("name", ["missing.up", "missing", "."])
def test_a_missing_file_or_a_folder_is_refused(tmp_path, name):
    with pytest.raises(TraceError, match="cannot be read"):
        read_trace(tmp_path / name)
