"""Files from the real NumPy, SciPy, h5py and Octave, and risgrpc's own files read by them."""

import pickle
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
import reference
import scipy.io

NETWORK = reference.draw()
PHASES = np.exp(2j * np.pi * np.random.default_rng(1).random((4, 5)))
CLEAN = NETWORK | {"coefficients": PHASES}
FROM_ONE = CLEAN | {name: NETWORK[name] + 1.0 for name in ("serving_cell", "ris_cell")}
CHANNELS = ("direct", "bs_to_ris", "ris_to_ue")


def each(convert, arrays=CLEAN):
    return {name: convert(np.asarray(value)) for name, value in arrays.items()}


def big_endian(array):
    return array.astype(array.dtype.newbyteorder(">"))


def save_hdf5(path, arrays, libver=None, **options):
    with h5py.File(path, "w", libver=libver) as file:
        for name, value in arrays.items():
            file.create_dataset(name, data=value, **(options if np.ndim(value) else {}))


def save_with_attributes(path):
    with h5py.File(path, "w") as file:
        group = file.create_group("run 1/network")
        for name, value in (CLEAN | {"direct": big_endian(NETWORK["direct"])}).items():
            (group if np.ndim(value) > 2 else group.attrs)[name] = value
        file["note"] = "first try"
        file["lost"] = h5py.SoftLink("/nowhere")


def save_as_matlab_7_3(path):
    """MATLAB's layout: a text header, reversed axes, and complex numbers as members named real and imag."""
    with h5py.File(path, "w", userblock_size=512) as file:
        group = file.create_group("network")
        group.attrs["MATLAB_class"] = np.bytes_("struct")
        for name, value in each(np.atleast_2d, FROM_ONE).items():
            stored = np.ascontiguousarray(value.T)
            stored = stored.view([("real", "f8"), ("imag", "f8")]) if np.iscomplexobj(value) else stored
            group.create_dataset(name, data=stored, compression="gzip").attrs["MATLAB_class"] = np.bytes_("double")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_npz(path, arrays):
    with open(path, "wb") as file:
        np.savez(file, **arrays)


UNRELATED = {"notes": np.array(["a", {"b": 1}], object), "title": "Ünïcode", "flag": True, "format_version": 7}
SAVERS = {
    "plain.npz": lambda path: save_npz(path, CLEAN),
    "compressed.npz": lambda path: np.savez_compressed(path, **CLEAN),
    "fortran.npz": lambda path: save_npz(path, each(np.asfortranarray)),
    "big-endian.npz": lambda path: save_npz(path, each(big_endian)),
    "columns.npz": lambda path: save_npz(path, each(lambda a: a if a.ndim > 1 else a.reshape(-1, 1))),
    "Mesure à côté (1).NPZ": lambda path: save_npz(
        path, CLEAN | UNRELATED | {"serving_cell": np.uint8(NETWORK["serving_cell"]), "t": np.zeros(2, "M8[s],f4")}
    ),
    "rows.mat": lambda path: scipy.io.savemat(path, FROM_ONE | UNRELATED),
    "columns.MAT": lambda path: scipy.io.savemat(path, CLEAN, appendmat=False, oned_as="column", do_compression=True),
    "struct.mat": lambda path: scipy.io.savemat(path, {"run": {"seed": 3, "net": FROM_ONE}}, do_compression=True),
    "plain.h5": lambda path: save_hdf5(path, CLEAN),
    "big-endian.hdf5": lambda path: save_hdf5(path, each(big_endian)),
    "filters.h5": lambda path: save_hdf5(path, CLEAN, "latest", compression="gzip", shuffle=True, fletcher32=True),
    "attributes.h5": save_with_attributes,
    "v7.3.mat": save_as_matlab_7_3,
}


@pytest.mark.parametrize("name", SAVERS)
def test_every_way_of_saving_gives_the_same_loads(cli, name):
    SAVERS[name](name)
    assert cli.json("evaluate", name)["loads"] == pytest.approx(reference.loads(NETWORK, PHASES), rel=1e-9)


@pytest.mark.parametrize("convert", [np.complex64, np.real], ids=["single", "real"])
@pytest.mark.parametrize("name, save", [("a.npz", save_npz), ("a.mat", scipy.io.savemat), ("a.h5", save_hdf5)])
def test_single_precision_and_real_channels(cli, convert, name, save):
    network = CLEAN | {link: convert(NETWORK[link]) for link in CHANNELS}
    save(name, network)
    assert cli.json("evaluate", name)["loads"] == pytest.approx(reference.loads(network, PHASES), rel=1e-9)


def test_files_that_octave_saves(cli, octave):
    # With one element a surface, Octave drops the last axis of bs_to_ris.
    network = reference.draw(elements=1, users=3) | {"serving_cell": np.arange(3), "demand": 1e6}
    scipy.io.savemat("in.mat", network | {"coefficients": PHASES[:, :1]})
    octave("""
        net = load('in.mat'); net.serving_cell = 1:3; net.ris_cell = uint8(net.ris_cell' + 1);
        assert(ndims(net.bs_to_ris), 2);
        net.cascaded = []; net.cells = {1, 'a'}; net.mask = sparse(2, 2); net.title = 'drop 1'; net.runs(2).x = 1;
        for version = {'-v6', '-v7', '-hdf5', '-text'}
            save(version{1}, ['flat' version{1}], '-struct', 'net');
            save(version{1}, ['struct' version{1}], 'net');
        end
        save('-binary', 'binary.mat', 'net');
    """)
    expected = reference.loads(network, PHASES[:, :1])
    for name in (f"{form}-{version}" for form in ("flat", "struct") for version in ("v6", "v7", "hdf5", "text")):
        assert cli.json("evaluate", name)["loads"] == pytest.approx(expected, rel=1e-9), name
    assert "save('-v7'" in cli.refusal("evaluate", "binary.mat")


def test_files_that_matlab_saved_for_scipy(cli, need):
    """From MATLAB 6 and 7 on machines of both byte orders."""
    folder = Path(scipy.io.__file__).parent / "matlab/tests/data"
    kinds = ("double", "complex", "matrix", "3dmatrix", "minus", "multi", "stringarray")
    paths = sorted(path for kind in kinds for path in folder.glob(f"test{kind}_[67]*.mat"))
    need.that(paths, "SciPy's test data")
    *variables, version_7_3 = cli.json("inspect", *paths, folder / "testhdf5_7.4_GLNX86.mat")["variables"]
    assert len(variables) >= len(paths) > 20
    for variable in variables:
        expected = scipy.io.loadmat(variable["file"])[variable["name"]]
        if variable["type"] == "text":
            assert variable["values"] == [line.rstrip() for line in expected]
        else:
            values = np.array(variable["values"])
            np.testing.assert_array_equal(values @ [1, 1j] if "complex" in variable["type"] else values, expected)
    np.testing.assert_allclose(version_7_3["values"], [np.arange(9) * np.pi / 4])


def test_lying_and_unsafe_files_are_refused(cli):
    Path("a.pkl").write_bytes(pickle.dumps(NETWORK))
    assert "pickle" in cli.refusal("solve", "a.pkl")
    with zipfile.ZipFile("a.pt", "w") as archive:
        archive.writestr("a/data.pkl", pickle.dumps({}))
    assert "a PyTorch file" in cli.refusal("solve", "a.pt")
    with h5py.File("huge.h5", "w") as file:
        file.create_dataset("direct", (10**6, 10**6), complex, chunks=(10, 10))
    assert "[1000000, 1000000] is past the limit" in cli.refusal("solve", "huge.h5")


def read_any(name):
    if name.endswith(".npz"):
        return dict(np.load(name))
    if name.endswith(".mat"):
        return scipy.io.loadmat(name, squeeze_me=True)
    with h5py.File(name) as file:
        return {key: (data.asstr() if h5py.check_string_dtype(data.dtype) else data)[()] for key, data in file.items()}


@pytest.mark.parametrize("suffix, base", [("npz", 0), ("mat", 1), ("h5", 0)])
def test_written_files_open_in_the_real_libraries(cli, suffix, base):
    small = ("--cells", 3, "--users-per-cell", 2, "--surfaces-per-cell", 2, "--elements-per-surface", 4)
    cli.run("scenario", *small, "--out", f"network.{suffix}")
    cli.run("solve", f"network.{suffix}", "--domain", "2bit", "--out", f"result.{suffix}")
    network = read_any(f"network.{suffix}")
    result = read_any(f"result.{suffix}")

    assert (result["format"], result["format_version"], result["index_base"]) == ("risgrpc result", 1, base)
    assert (result["termination"], network["bs_to_ris"].shape) == ("converged", (3, 6, 4))
    network["serving_cell"] = network["serving_cell"] - base
    loads, shares, sinr = reference.fixed_point(network, result["coefficients"])
    for name, value in dict(loads=loads, total_load=loads.sum(), user_shares=shares, sinr=sinr).items():
        np.testing.assert_allclose(result[name], value, rtol=1e-9)
    np.testing.assert_allclose(result["coefficients"], 1j ** (result["state_indices"] - base), atol=1e-12)
    np.testing.assert_array_equal(result["overloaded_cells"], np.flatnonzero(loads > 1) + base)
