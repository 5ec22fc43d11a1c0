"""What `plot` and `plot_map` draw."""

import io

import numpy as np
import pytest
from client_support import network


@pytest.fixture(autouse=True)
def pyplot(need):
    need.module("matplotlib")
    from matplotlib import pyplot
    yield
    pyplot.close("all")


def drawn(axes):
    return {line.get_label().split(":")[0]: np.array(line.get_ydata()) for line in axes.lines}


def area(polygon):
    x, y = polygon.get_xy().T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def test_the_plot_shows_loads_phases_and_convergence(client):
    result = client.optimize(network(), on_iteration=id)

    figure = result.plot()

    figure.savefig(io.BytesIO())
    loads, phases, convergence = figure.axes[:3]
    assert [bar.get_height() for bar in loads.patches] == result.loads.tolist()
    assert np.allclose(np.exp(1j * np.radians(phases.images[0].get_array())), result.coefficients)
    assert list(convergence.lines[0].get_ydata()) == [step.total_load for step in result.history]


def test_a_result_without_finite_loads_can_be_plotted(client):
    figure = client.optimize(network(direct=np.full((3, 8), 1e-3), demand=1e9), on_iteration=id).plot()

    figure.savefig(io.BytesIO())
    assert figure.axes[0].get_title() == "No finite loads carry the demand"


def test_the_goal_has_its_stages_its_best_value_and_its_bound(client):
    drop = client.generate_network(cells=3, surfaces_per_cell=2, elements_per_surface=10)
    result = client.optimize(drop, domain="1bit", bound=True, on_iteration=id)

    axes = result.plot().axes[2]

    lines = drawn(axes)
    bottom, top = axes.get_ylim()
    assert lines["best so far"][-1] == pytest.approx(result.total_load, rel=1e-5)
    assert (lines["lower bound"][0], lines["no RIS"][0]) == (result.lower_bound, result.no_ris_total_load)
    assert bottom < result.lower_bound < result.total_load < top
    keys = [text.get_text() for text in axes.get_legend().texts]
    assert {"relaxed, to be rounded", "discrete states", "proving the bound"} <= set(keys)


def test_a_goal_is_drawn_in_its_own_unit(client):
    result = client.optimize(client.generate_network(cells=3), objective="sum-rate", on_iteration=id)

    axes = result.plot().axes[2]

    assert axes.get_ylabel() == "sum rate (Mbit/s)"
    assert drawn(axes)["best so far"][-1] == pytest.approx(result.objective_value / 1e6, rel=1e-5)
    assert drawn(axes)["no RIS"][0] == pytest.approx(result.no_ris_objective_value / 1e6)


def test_the_map_colours_hexagons_by_load(client):
    drop = client.generate_network(demand=0.5e6, cell_radius=500)
    before = client.evaluate(drop)
    after = client.optimize(drop)

    figure = after.plot_map(drop, before)

    figure.savefig(io.BytesIO())
    assert before.loads.max() > 1 > after.loads.max()
    for axes, outcome in zip(figure.axes, (before, after)):
        assert [area(cell) for cell in axes.patches] == pytest.approx([1.5 * np.sqrt(3) * 500**2] * 7)
        assert [text.get_text() for text in axes.texts] == [f"{load:.2f}" for load in outcome.loads]
        lightness = np.array([sum(cell.get_facecolor()) for cell in axes.patches])
        assert (np.diff(lightness[np.argsort(outcome.loads)]) <= 0).all() and np.ptp(lightness) > 0


def test_the_map_takes_any_positions(client):
    outcome = client.evaluate(client.generate_network(cells=3))
    cells = [[0, 0, 25], [100, 0, 25], [400, 90, 25]]
    users = [[60, 150], [390, 0]]

    regions = outcome.plot_map({"cell_positions": cells, "user_positions": users}).axes[0].patches

    holders = [[region.get_path().contains_point(user) for region in regions] for user in ([60, 100], [390, 0])]
    assert holders == [[False, True, False], [False, False, True]]
    with pytest.raises(ValueError, match="cell_positions has 0 rows"):
        outcome.plot_map({})
