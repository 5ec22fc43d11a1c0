"""The code of docs/csharp.md, as one program against a real server."""

import math
import re
import subprocess

PROJECT = """
<Project Sdk="Microsoft.NET.Sdk.Web">
  <PropertyGroup>
    <TargetFramework>net10.0</TargetFramework>
    <ImplicitUsings>enable</ImplicitUsings>
    <InvariantGlobalization>true</InvariantGlobalization>
    <UseAppHost>false</UseAppHost>
  </PropertyGroup>
  <ItemGroup>
    <Reference Include="{folder}/RisGrpc.ClientSdk.dll" />
    <Reference Include="{folder}/Grpc.Core.Api.dll" />
  </ItemGroup>
</Project>
"""


def test_the_examples_of_the_csharp_manual(repository, risgrpc_bin, server, need, tmp_path):
    def output_of(*command):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=240)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    examples = re.findall(r"```csharp\n(.*?)```", (repository / "docs/csharp.md").read_text("utf-8"), re.DOTALL)
    (tmp_path / "Program.cs").write_text(re.sub(r"[\w.]+:50051", server, "\n".join(examples)), "utf-8")
    (tmp_path / "page.csproj").write_text(PROJECT.format(folder=risgrpc_bin.parent))
    (tmp_path / "key.txt").write_text("key")
    certificate = "req -x509 -newkey ed25519 -nodes -subj /CN=lab -keyout lab.key -out lab-ca.pem"
    output_of(need.program("openssl"), *certificate.split())
    output_of(need.program("dotnet"), "build", "--disable-build-servers", "--output", "out")

    printed = output_of("dotnet", "out/page.dll")

    # With both reflections in phase, the amplitude is 3 times that of the noise.
    load = 0.5 / math.log2(1 + 3**2)
    assert printed.startswith(f"{load:.4f} (Converged)") and f"// {load:.4f} (Converged)" in examples[0]
    assert len(re.findall(r"^\d: ", printed, re.MULTILINE)) == 3


def test_the_readme_of_the_package_has_no_link_into_the_repository(repository):
    """NuGet shows it alone, so such a link would be dead."""
    assert not re.search(r"\]\((?!https://)", (repository / "src/ClientSdk/README.md").read_text("utf-8"))
