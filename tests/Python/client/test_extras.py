"""Plots, and what the package needs of other packages."""

import io
import re
from pathlib import Path

import numpy as np
import pytest
from client_support import network, python


def test_the_plot_shows_loads_phases_and_convergence(client, need):
    need.module("matplotlib")
    result = client.optimize(network(), on_iteration=id)

    figure = result.plot()

    figure.savefig(io.BytesIO())
    loads, phases, convergence = figure.axes[:3]
    assert [bar.get_height() for bar in loads.patches] == result.loads.tolist()
    assert np.allclose(np.exp(1j * np.radians(phases.images[0].get_array())), result.coefficients)
    assert list(convergence.lines[0].get_ydata()) == [step.total_load for step in result.history]


def test_a_result_without_finite_loads_can_be_plotted(client, need):
    need.module("matplotlib")

    figure = client.optimize(network(direct=np.full((3, 8), 1e-3), demand=1e9), on_iteration=id).plot()

    figure.savefig(io.BytesIO())
    assert figure.axes[0].get_title() == "No finite loads carry the demand"


def test_the_extras_are_optional_and_say_what_to_install(server):
    code = """
        assert not {"matplotlib", "tqdm", "scipy"} & set(sys.modules)
        sys.modules.update(matplotlib=None, tqdm=None)
        client = risgrpc.Client(sys.argv[1])
        for use in (client.optimize(network()).plot, lambda: client.optimize_many([], progress=True)):
            try:
                use()
            except ImportError as error:
                print(error)
    """
    with python(code, server) as bare:
        printed = bare.communicate(timeout=90)[0]

    assert "pip install matplotlib" in printed and "pip install tqdm" in printed


@pytest.mark.parametrize("folder", ["src/Python/risgrpc", "samples/python"])
def test_nothing_is_used_that_numpy_2_removed(repository, folder):
    removed = (
        "float_ complex_ cfloat clongfloat longcomplex longfloat singlecomplex string_ unicode_ Inf Infinity infty NaN "
        "NINF PINF NZERO PZERO asfarray alltrue sometrue product cumproduct round_ in1d row_stack trapz mat cast core "
        "find_common_type issubsctype issctype obj2sctype sctypes maximum_sctype byte_bounds nbytes msort"
    )
    use = re.compile(rf"\bnp\.({'|'.join(removed.split())})\b|\.(newbyteorder|itemset|ptp|tostring)\(|copy=False")
    sources = list(Path(repository, folder).glob("*.py"))

    assert sources and [match[0] for path in sources for match in use.finditer(path.read_text())] == []
