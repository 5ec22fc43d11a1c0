"""The server's folders depend one way."""

import re

# Each may use only those before it.
LAYERS = ["Wire", "Monitoring", "Solving", "Rpc", "InProcess", "Hosting"]


def test_each_folder_has_its_namespace_and_uses_only_earlier_ones(repository):
    sources = [path for path in repository.glob("src/Server/*/*.cs") if path.parent.name not in ("bin", "obj")]
    assert {path.parent.name for path in sources} == set(LAYERS)

    for path in sources:
        text = path.read_text("utf-8")
        folder = path.parent.name
        assert f"namespace RisGrpc.Server.{folder};" in text, path
        used = set(re.findall(r"using RisGrpc\.Server\.(\w+)", text))
        assert used <= set(LAYERS[:LAYERS.index(folder)]), path
