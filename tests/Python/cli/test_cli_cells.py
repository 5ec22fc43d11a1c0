"""Cell, struct and object arrays, and MATLAB's older formats, from the programs that write them."""

import os
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io

DENSE = (np.arange(48) * (1 + 2j)).reshape(2, 3, 4, 2)
SCALARS = DENSE[..., 0, 1]


def read(cli, *paths):
    """For each file, the values of each variable or why it has none."""
    files = {}
    for row in cli.json("inspect", *paths)["variables"]:
        values = row["error"] or row["values"]
        if values and not row["error"] and "text" not in row["type"]:
            values = np.array(values) @ [1, 1j] if "complex" in row["type"].lower() else np.array(values)
        files.setdefault(row["file"], {})[row["name"]] = values
    return files


def cells(array, outer):
    result = np.empty(array.shape[:outer], object)
    for index in np.ndindex(result.shape):
        result[index] = array[index]
    return result


def check(found, expected):
    for name, value in expected.items():
        if isinstance(value, str):
            assert value in found[name], name
        else:
            assert np.shape(found[name]) == np.shape(value), (name, found[name])
            np.testing.assert_array_equal(found[name], value, name)


def test_every_format_of_octave(cli, octave):
    scipy.io.savemat("in.mat", {"dense": DENSE})
    octave("""
        load in.mat; gain = 2; handle = @(x) gain * x; clear gain;
        for k = 1:2, for l = 1:3
            H{k, l} = squeeze(dense(k, l, :, :)); s(k, l).H = H{k, l}; s(k, l).p.x = H{k, l}(1, 2);
            nested{k}{l} = H{k, l}; structs{k, l}.H = H{k, l}; scalars{k, l} = H{k, l}(1, 2);
        end, end
        words = {'cell', 'user'}; lines = ['# name: x'; '# type: y']; uneven = {[1 2], [1 2 3]}; mixed = {1, 'a'};
        cube = reshape(num2cell(1:12), 2, 3, 2); steps = 0:0.1:0.3; none = {}; theta = diag([1i 2]);
        matrix = [1 2 3; 4 5 6]; small = single([0.1 1]); whole = int16([1 2; 3 4]); flags = [true false];
        found = find([0 1 1]);
        save text.mat; clear handle; save -v6 v6.mat; save -v7 v7.mat; save -hdf5 hdf5.mat; save -v4 v4.mat matrix lines
    """)
    files = read(cli, "text.mat", "v6.mat", "v7.mat", "hdf5.mat", "v4.mat")
    plain = {"matrix": [[1, 2, 3], [4, 5, 6]], "lines": ["# name: x", "# type: y"]}
    check(files.pop("v4.mat"), plain)
    for found in files.values():
        check(found, plain | {
            "dense": DENSE, "H": DENSE, "s.H": DENSE, "s.p.x": SCALARS, "structs.H": DENSE, "scalars": SCALARS,
            "nested": DENSE[None, :, None], "cube": np.arange(1, 13).reshape(2, 3, 2, order="F"),
            "words": ["cell", "user"], "uneven": [[[[1, 2, 0]], [[1, 2, 3]]]],
            "mixed": "expected numbers in every cell",
            "theta": np.diag([1j, 2]), "whole": [[1, 2], [3, 4]], "flags": [[1, 0]],
            "found": [[2, 3]], "small": np.float32([[0.1, 1]]),
        })
        np.testing.assert_allclose(found["steps"], [[0, 0.1, 0.2, 0.3]])
        assert "gain" not in found


def test_one_cell_of_cells_that_differ(cli, octave):
    """With one user, no surfaces and a noise of 1, the SINR is the square of the number that was read."""
    octave("""
        links = {struct('h', 2), struct('h', [3 4], 'g', 5)}; H = {6, [1 2]; 7, 'text'};
        s(1).h = [1 2 3]; s(2).h = 8; deep = {[1 2], struct('b', {{[1 2], 9}})};
        tx_power = 1; noise_power = 1; demand = 1;
        save text.mat; save -v7 v7.mat; save -hdf5 hdf5.mat
    """)
    np.savez("a.npz", links=[{"h": 2}, {"h": [3, 4], "g": 5}], tx_power=1, noise_power=1, demand=1)
    sources = {"links{1}.h": 2, "links{2}.g": 5, "H{2,1}": 7, "H{1}": 6, "s(2).h": 8, "deep{2}.b{2}": 9}

    for file, names in {"text.mat": sources, "v7.mat": sources, "hdf5.mat": sources, "a.npz": [*sources][:2]}.items():
        listed = ",".join(f"{file}:{name}" for name in names)
        answer = cli.json("evaluate", file, "--direct", listed, "--axes", "direct=user")
        assert answer["sinr"] == pytest.approx([sources[name] ** 2 for name in names]), file
    assert "count from 1" in cli.refusal("evaluate", "v7.mat", "--direct", "links{0}.h")
    assert "It holds links.h" in cli.refusal("evaluate", "v7.mat", "--direct", "links{1}.g")


def test_matlab_7_3(cli):
    """MATLAB keeps each cell under #refs#, and a dataset of references for a cell array or a struct array's field."""
    def marked(node, kind, **more):
        node.attrs.update({"MATLAB_class": np.bytes_(kind)} | more)
        return node

    with h5py.File("a.mat", "w", userblock_size=512) as file:
        def references(array):
            stored = np.empty(array.shape[1::-1], h5py.ref_dtype)
            for k, l in np.ndindex(array.shape[:2]):  # noqa: E741
                name = f"#refs#/{len(file.require_group('#refs#'))}"
                stored[l, k] = marked(file.create_dataset(name, data=array[k, l].T), "double").ref
            return stored

        marked(file.create_dataset("H", data=references(DENSE)), "cell")
        marked(file.create_group("s"), "struct")["H"] = references(DENSE)
        marked(file.create_dataset("H_axes", data=np.uint32([[0xDD000000, 2]])), "string", MATLAB_object_decode=3)
    check(read(cli, "a.mat")["a.mat"], {"H": DENSE, "s.H": DENSE, "H_axes": "char(x)"})


def test_files_that_matlab_saved(cli, need):
    folder = Path(scipy.io.__file__).parent / "matlab/tests/data"
    paths = [folder / f"test{kind}_4.2c_SOL2.mat" for kind in ("double", "complex", "matrix", "minus", "multi")]
    paths += [folder / "testvec_4_GLNX86.mat", folder / "teststructarr_6.1_SOL2.mat"]
    need.that(all(path.exists() for path in paths), "SciPy's test data")
    *level_4, (_, structs) = read(cli, *paths).items()
    for path, found in level_4:
        check(found, scipy.io.loadmat(path))
    assert structs["teststructarr.one"].startswith(f"{paths[-1]}: teststructarr.one: expected numbers in every cell")


class Command:
    def __reduce__(self):
        return os.mkdir, ("ran",)


def test_numpy_objects_and_records(cli):
    records = np.zeros((2, 3), np.dtype([("flag", "?"), ("H", ">c16", (4, 2)), ("name", "U3")], align=True))
    records["H"] = DENSE
    fortran = cells(np.asfortranarray(DENSE), 2)
    for index in np.ndindex(2, 3):
        fortran[index] = np.asfortranarray(fortran[index].astype(">c8"))
    scipy.io.savemat("s.mat", {"s": np.rec.fromarrays([cells(DENSE, 2)], names="H")})
    arrays = {
        "H": cells(DENSE, 2), "fortran": np.asfortranarray(fortran), "numbers": SCALARS.astype(object),
        "scalars": cells(SCALARS, 2), "records": records, "loaded": scipy.io.loadmat("s.mat")["s"],
        "run": {"H": list(DENSE), "seed": 3, "axes": ("cell", "user")}, "code": Command(),
        "drops": [{"H": part} for part in DENSE], "holes": np.array([DENSE[0], None], object),
        "ranks": np.array([np.ones(2), np.ones((3, 3)), 1], object),
    }
    np.savez_compressed("a.npz", **arrays)
    np.save("H.npy", arrays["H"])

    files = read(cli, "a.npz", "H.npy")
    check(files["H.npy"], {"H": DENSE})
    check(files["a.npz"], dict.fromkeys(["H", "fortran", "records.H", "loaded.H", "run.H", "drops.H"], DENSE) | {
        "numbers": SCALARS, "scalars": SCALARS, "run.seed": 3, "run.axes": ["cell", "user"],
        "holes": [DENSE[0], 0 * DENSE[0]], "ranks": "axes", "code": "np.savez",
    })
    assert not Path("ran").exists()


@pytest.mark.parametrize("start, words", [(b"\x80\x02\x8a\x0a\x6c\xfc", "torch.load"), (b"\x80\x04", "pickle.load")])
def test_foreign_files_are_named_with_the_line_that_converts_them(cli, start, words):
    Path("a.pt").write_bytes(start + bytes(200))
    assert words in cli.refusal("inspect", "a.pt")
