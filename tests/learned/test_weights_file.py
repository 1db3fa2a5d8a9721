import io
import zipfile

import numpy as np
import pytest

from farhelm_agent.files import InputError
from farhelm_agent.planning.learned.weights import SHIPPED, packed, read_weights
from farhelm_agent.settings_file import load_settings


def altered(**changes):
    arrays, file = dict(np.load(SHIPPED)) | changes, io.BytesIO()
    np.savez_compressed(file, **{name: each for name, each in arrays.items() if each is not None})
    return file.getvalue()


def claiming_terabytes():
    file, header = io.BytesIO(), {"descr": "<f4", "fortran_order": False, "shape": (2**42,)}
    with zipfile.ZipFile(file, "w") as archive, archive.open("entry.npy", "w") as member:
        np.lib.format.write_array_header_1_0(member, header)
    return file.getvalue()


def test_the_shipped_file_is_small_and_survives_being_written_again(tmp_path):
    weights, copy = read_weights(SHIPPED), tmp_path / "copy.npz"
    copy.write_bytes(packed(weights))
    assert SHIPPED.stat().st_size < 500_000
    assert read_weights(copy).coverage == weights.coverage
    assert all(map(np.array_equal, read_weights(copy).layers, weights.layers))


BAD = {
    "is damaged, or no .npz": [
        lambda: b"",
        lambda: SHIPPED.read_bytes()[:9000],
        claiming_terabytes,
    ],
    "has no format version": [lambda: altered(version=None), lambda: altered(version="1")],
    "is format 2, and this release reads 1; upgrade": [lambda: altered(version=2)],
    "exit: this array is missing": [lambda: altered(exit=None)],
    "turning: should hold real numbers": [
        lambda: altered(turning=[1.0, np.nan]),
        lambda: altered(turning=[1.0, 1e30]),
        lambda: altered(turning=["a", "b"]),
    ],
    "along: has the shape": [lambda: altered(along=0.0), lambda: altered(along=np.ones((2, 3)))],
    "entry: has the shape": [lambda: altered(entry=np.ones((48, 0)))],
    "unpacks to more than": [lambda: altered(entry=np.zeros(2**20))],
    "larger than the limit": [lambda: bytes(5 * 2**20)],
}


@pytest.mark.parametrize(("cause", "make"), [(key, each) for key in BAD for each in BAD[key]])
def test_a_bad_file_is_refused_with_its_cause(tmp_path, cause, make):
    (tmp_path / "bad.npz").write_bytes(make())
    with pytest.raises(InputError, match=f"bad.npz: .*{cause}"):
        read_weights(tmp_path / "bad.npz")


def test_a_pickled_object_is_never_made(tmp_path):
    class Marker:
        def __reduce__(self):
            return (tmp_path / "made").touch, ()

    (tmp_path / "pickled.npz").write_bytes(altered(entry=np.array([Marker()])))
    with pytest.raises(InputError, match="plain numbers"):
        read_weights(tmp_path / "pickled.npz")
    assert not (tmp_path / "made").exists()


def test_a_settings_file_names_weights_beside_it(tmp_path):
    settings = tmp_path / "settings.toml"
    settings.write_text('planner = "learned"\nlearned_weights = "mine.npz"')
    with pytest.raises(InputError, match=r"learned_weights: .*mine\.npz: cannot be read"):
        load_settings(settings)
    (tmp_path / "mine.npz").write_bytes(altered())
    assert load_settings(settings).learned_weights == tmp_path / "mine.npz"
