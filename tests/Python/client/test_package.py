"""What the package needs of other packages."""

import re
from pathlib import Path

import pytest
from client_support import python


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
    sources = list(Path(repository, folder).rglob("*.py"))

    assert sources and [match[0] for path in sources for match in use.finditer(path.read_text())] == []
