"""Channels given as taps mean their FFT."""

import numpy as np
import precoding_reference as plain
import pytest

import reference
import risgrpc

SUBCARRIERS = 16
TAPS = plain.draw_taps((5, 2, 3), cells=2, users=4, antennas=2)


def network(arrays=TAPS, **changes):
    return risgrpc.Network(**dict(arrays, axes=plain.TAP_AXES, subcarriers=SUBCARRIERS) | changes)


def spectra(arrays=TAPS):
    return plain.by_subcarrier(arrays, SUBCARRIERS)


@pytest.mark.parametrize("lengths", [(5, 2, 3), (1, 4, 1), (3, 1, 1), (1, 1, 1), (16, 16, 9)], ids=str)
@pytest.mark.parametrize("domain", ["continuous", "1bit"])
def test_links_may_differ_in_their_taps(client, lengths, domain):
    arrays = plain.draw_taps(lengths, cells=2, users=4, antennas=2)

    reference.assert_true(client.optimize(network(arrays), domain=domain), spectra(arrays))


def test_a_link_without_the_axis_has_one_tap(client):
    flat = network(ris_to_ue=TAPS["ris_to_ue"][0], axes=plain.TAP_AXES | {"ris_to_ue": "surface element user"})

    reference.assert_true(client.optimize(flat), spectra(TAPS | {"ris_to_ue": TAPS["ris_to_ue"][:1]}))


def test_taps_in_any_place_are_conjugated_before_their_fft(client):
    stored = np.moveaxis(TAPS["direct"], 0, -1).conj()

    other = network(direct=stored, axes=plain.TAP_AXES | {"direct": "antenna cell user tap"}, conjugate="direct")

    reference.assert_true(client.optimize(other), spectra())


def test_a_cascaded_channel_may_have_taps(client):
    cascaded = reference.rayleigh(np.random.default_rng(0), 3, 2, 2, 4, 5, 4) * 1e-6
    axes = plain.TAP_AXES | {"cascaded": "tap antenna cell surface element user"}

    result = client.optimize(network(bs_to_ris=None, ris_to_ue=None, cascaded=cascaded, axes=axes))

    reference.assert_true(result, spectra() | {"cascaded": np.fft.fft(cascaded, SUBCARRIERS, axis=0)})


def test_drops_streams_and_warm_starts(client):
    reflected = np.multiply.outer([1, 2j, -1, 0.5], TAPS["ris_to_ue"])
    drops = network(ris_to_ue=reflected, axes=plain.TAP_AXES | {"ris_to_ue": "drop tap surface element user"})

    results = client.optimize_many(drops, concurrency=1)
    streamed = client.optimize(drops.drop(0), initial=results[1].coefficients, on_iteration=id)

    for link, result in zip(reflected, results):
        reference.assert_true(result, spectra(TAPS | {"ris_to_ue": link}))
    reference.assert_true(streamed, spectra())


def test_a_series_takes_new_taps_for_some_users(client):
    moved = {name: TAPS[name].copy() for name in ("direct", "ris_to_ue")}
    for link in moved.values():
        link[..., 1] = 1j * link[::-1, ..., 1]

    with client.series(network()) as series:
        series.update(users=[1], **{name: link[..., [1]] for name, link in moved.items()})
        with pytest.raises(risgrpc.InvalidInputError, match="^direct: has the axis sample"):
            series.update(direct=TAPS["direct"], axes=plain.AXES)
        result = series.optimize()

    reference.assert_true(result, spectra(TAPS | moved))


def test_a_series_by_sample_takes_no_taps(client):
    with client.series(network(spectra(), axes=plain.AXES, subcarriers=None)) as series:
        with pytest.raises(risgrpc.InvalidInputError, match="^subcarriers: direct has 16 taps"):
            series.update(direct=spectra()["direct"], axes=plain.TAP_AXES)


def test_each_subcarrier_gets_its_precoders(client):
    result = client.optimize(network(access="spatial"), objective="sum-rate", restarts=0)

    assert result.precoders.shape == (SUBCARRIERS, 2, 4)
    plain.assert_true(result, spectra())


def test_taps_come_back_from_a_file(client, tmp_path):
    np.savez(tmp_path / "taps.npz", **network().to_dict())

    with np.load(tmp_path / "taps.npz") as file:
        again = risgrpc.Network.from_dict(file)

    assert repr(again).endswith("antennas=2, taps=5, subcarriers=16)")
    reference.assert_true(client.optimize(again.replace(subcarriers=7)), plain.by_subcarrier(TAPS, 7))


def test_an_xarray_names_its_taps(client, need):
    direct = need.module("xarray").DataArray(TAPS["direct"].T, dims=["user", "cell", "antenna", "taps"])
    axes = {name: plain.TAP_AXES[name] for name in ("bs_to_ris", "ris_to_ue")}

    reference.assert_true(client.optimize(network(direct=direct, axes=axes)), spectra())


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"subcarriers": None}, "^subcarriers: direct has 5 taps"),
        ({"subcarriers": 4}, "^subcarriers: .*direct has 5 taps"),
        ({"subcarriers": 0}, "^subcarriers: "),
        ({"subcarriers": 2.5}, "^subcarriers: "),
        ({"subcarriers": 2**31 - 1}, "^subcarriers: "),
        ({"direct": TAPS["direct"], "axes": plain.AXES}, "^direct: has the axis sample"),
    ],
)
def test_taps_and_subcarriers_must_fit(client, changes, message):
    with pytest.raises(risgrpc.InvalidInputError, match=message):
        client.optimize(network().replace(**changes))
