"""The HDF5 reader against h5py, which writes each file and says what is in it."""

from pathlib import Path

import h5py
import numpy as np
import pytest

TYPES = ["<f8", ">f8", "<f4", "<f2", "<c16", ">c16", "<c8", "<i4", ">i2", "u1", "<i8"]
VERSIONS = ["earliest", "v108", "latest"]


def listed(cli, *paths):
    return {(row["file"], row["name"]): row for row in cli.json("inspect", *paths)["variables"]}


def values(row):
    assert row["error"] is None, row
    numbers = np.array(row["values"])
    return numbers @ [1, 1j] if "complex" in row["type"] else numbers


def random_dataset(group, name, rng, most=100):
    """Inspect shows 100 values. A large maxshape still reaches the far pages of an index of chunks."""
    rank = rng.integers(1, 5)
    shape = rng.integers(1, int(most ** (1 / rank)) + 1, rank)
    dtype = np.dtype(rng.choice(TYPES))
    data = rng.normal(size=shape) * rng.choice([0, 1, 20]) + 100
    data = (data + 1j * rng.normal(size=shape) if dtype.kind == "c" else data).astype(dtype)
    room = [0, 0, 3, 40, None] + ([2000, 70000] if rank < 3 else [])
    maxshape = [None if extra is None else length + extra for length, extra in zip(shape, rng.choice(room, rank))]
    if None not in maxshape and np.prod(maxshape, dtype=float) > 2e5:
        maxshape[0] = None
    chunks = [min(rng.choice([1, 2, 3, length, length + 2]), top or most) for length, top in zip(shape, maxshape)]
    options = {"shuffle": rng.random() < 0.3, "compression": rng.choice([None, None, "gzip", "lzf", "szip"])}
    if options["compression"] == "szip":
        options["compression_opts"] = (rng.choice(["ec", "nn"]), int(rng.choice([4, 8, 16])))
        if np.prod(chunks) < 16 or "szip" not in h5py.filters.encode or dtype.kind == "c":
            del options["compression"], options["compression_opts"]
    if rng.random() < 0.2 and dtype.kind != "c" and dtype != "f2":
        options["scaleoffset"] = int(rng.integers(4)) if dtype.kind == "f" else 0
    else:
        options["fletcher32"] = rng.random() < 0.4
    if rng.random() < 0.3 and dtype.kind != "c":
        options["fillvalue"] = 7

    # It is grown to its shape, and a part may stay unwritten.
    dataset = group.create_dataset(name, [1] * rank, dtype, chunks=tuple(chunks), maxshape=tuple(maxshape), **options)
    dataset.resize(shape)
    written = tuple(slice(rng.integers(length) if rng.random() < 0.2 else 0, None) for length in shape)
    dataset[written] = data[written]


def test_a_sweep_of_shapes_chunks_filters_and_versions(cli):
    rng = np.random.default_rng(0)
    paths = [f"{version}-{block}.h5" for version in VERSIONS for block in (0, 1024)]
    for path in paths:
        version, block = Path(path).stem.split("-")
        with h5py.File(path, "w", libver=(version, "latest"), userblock_size=int(block)) as file:
            for case in range(100):
                random_dataset(file, f"case {case}", rng)

    rows = listed(cli, *paths)
    assert len(rows) == 600
    for path in paths:
        with h5py.File(path) as file:
            for name, data in file.items():
                facts = f"{path} {data} {data.chunks} {data.maxshape} {data._filters}"
                np.testing.assert_array_equal(values(rows[path, name]), data[()], facts)


@pytest.mark.parametrize("version", VERSIONS)
def test_layouts_links_attributes_and_types(cli, version):
    numbers = np.arange(24.0).reshape(4, 6)
    with h5py.File("a.h5", "w", libver=(version, "latest"), track_order=version == "v108") as file:
        for name in ("compact", "early"):
            plist = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
            plist.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
            plist.set_layout(h5py.h5d.COMPACT) if name == "compact" else plist.set_chunk((3, 4))
            space = h5py.h5s.create_simple((4, 6), (4, 6) if name == "compact" else (9, 20))
            h5py.Dataset(h5py.h5d.create(file.id, name.encode(), h5py.h5t.IEEE_F64LE, space, plist))[...] = numbers
        file["type"] = np.dtype(">f4")
        file.create_dataset("group/named type", data=numbers, dtype=file["type"])
        file["soft"] = h5py.SoftLink("/group/named type")
        file["group/up"] = file
        file.create_dataset("unwritten", (2,), float, fillvalue=3)
        file["flags"] = [True, False]
        file["words"] = ["cell", "étoile"]
        file["compact"].attrs["compact_axes"] = "cell user"
        file.attrs.update({f"attribute {index}": index for index in range(40)} | {"huge": np.array([b"x" * 3000] * 2)})
        file["records"] = np.array([(1, [2j, 3]), (4, [5, 6])], [("id", "u2"), ("h", "c8", 2)])
        file.create_dataset("ragged", (2,), h5py.vlen_dtype(float))[...] = numbers[:2]

    rows = {name: row for (_, name), row in listed(cli, "a.h5").items()}
    expected = dict.fromkeys(["compact", "early", "group.named type", "soft"], numbers) | {
        "unwritten": [3, 3], "flags": [1, 0], "records.id": [1, 4], "records.h": [[2j, 3], [5, 6]],
        "ragged": numbers[:2], **{f"attribute {index}": index for index in range(40)},
    }
    for name, value in expected.items():
        np.testing.assert_array_equal(values(rows[name]), value, name)
    assert rows["words"]["values"] == ["cell", "étoile"]
    assert rows["huge"]["values"] == ["x" * 3000] * 2
    assert rows["compact_axes"]["values"] == ["cell user"]


def test_a_group_of_thousands(cli):
    with h5py.File("a.h5", "w", libver="latest") as file:
        file["first"] = 5
        for index in range(3000):
            file[f"{index:0200}"] = file["first"]
    assert [row["values"] for row in listed(cli, "a.h5").values()] == [5] * 3001


def test_layout_version_5(cli, repository):
    """Saved by HDF5 2.0 with libver "latest": 0 to 23 with gzip, in each kind of index that filters can have."""
    rows = listed(cli, repository / "tests/Formats/Samples/hdf5-2.0.h5")
    assert len(rows) == 4
    for row in rows.values():
        np.testing.assert_array_equal(values(row), np.arange(24).reshape(4, 6))


def test_what_cannot_be_read_is_named(cli):
    with h5py.File("a.h5", "w") as file:
        file.create_dataset("sum", data=np.full(4, 1234.5), fletcher32=True)
        plugged = file.create_dataset("zstd", (4,), float, compression=32015, allow_unknown_filter=True)
        plugged.id.write_direct_chunk((0,), b"12345678")
        file.create_dataset("outside", (4,), float, external=[("raw.bin", 0, 32)])
    Path("a.h5").write_bytes(Path("a.h5").read_bytes().replace(np.float64(1234.5).tobytes(), bytes(8), 1))

    errors = {name: row["error"] for (_, name), row in listed(cli, "a.h5").items()}
    assert "wrong checksum" in errors["sum"]
    assert "filter 32015 (zstd)" in errors["zstd"]
    assert "other files" in errors["outside"]
