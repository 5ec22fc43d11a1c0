"""The start of the process behind the MATLAB functions, in the surroundings that MATLAB gives it."""

import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's shells and loader")

# One user at an SNR of 1 needs its whole cell.
SOLVE = """
    small = struct('direct', 1, 'tx_power', 1, 'noise_power', 1, 'demand', 1);
    assert(ris_optimize(small).total_load, 1, 1e-12);
"""


def write_program(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def test_it_starts_under_tcsh_whatever_the_folder_is_called(need, octave, tmp_path):
    # Octave always uses sh. This `system` uses the user's shell, as MATLAB's does.
    (tmp_path / "system.m").write_text(f"""
        function [status, output] = system(command)
            setenv('COMMAND', command);
            [status, output] = builtin('system', '{need.program("tcsh")} -f -c "$COMMAND"');
        end
    """)
    (tmp_path / "it's $new!1 `a`").mkdir()

    said = octave("setenv('TMPDIR', 'it''s $new!1 `a`');" + SOLVE + """
        assert(any(strfind(getenv('COMMAND'), 'start')));
        setenv('RISGRPC_BIN', 'absent');
        try; ris_optimize(small); catch fault; disp(fault.identifier); end
    """)

    assert said == "risgrpc:notFound\n"


@pytest.mark.parametrize("folder, kept", [("sys/os/glnxa64", "/my/libraries"), ("old", "")])
def test_a_library_that_does_not_load_is_left_out(cli, octave, tmp_path, folder, kept):
    (tmp_path / folder).mkdir(parents=True)
    (tmp_path / folder / "libstdc++.so.6").write_text("unfit")
    inherited = f"{tmp_path / folder}:/my/libraries"
    launcher = write_program(tmp_path / "launcher", f'echo "$LD_LIBRARY_PATH" >seen; exec "{cli.executable}" "$@"')

    said = octave(f"""
        setenv('RISGRPC_BIN', '{launcher}');
        setenv('LD_LIBRARY_PATH', '{inherited}');
        {SOLVE}
        disp(getenv('LD_LIBRARY_PATH'));
    """)

    assert (said.strip(), (tmp_path / "seen").read_text().strip()) == (inherited, kept)


@pytest.mark.parametrize("output, code, cause", [
    ("risgrpc: error while loading shared libraries: libm.so.6", 127, "libm.so.6"),
    ("You must install .NET to run this application.", 131, "install .NET"),
    ("error: Unrecognized command or argument 'matlab'.", 2, "release 1.1"),
])
def test_a_failed_start_gives_its_cause(octave, tmp_path, output, code, cause):
    program = write_program(tmp_path / "broken", f'echo "{output}" >&2; exit {code}')

    said = octave(f"""
        setenv('RISGRPC_BIN', '{program}');
        try; {SOLVE} catch fault; disp([fault.identifier ' ' fault.message]); end
    """)

    assert said.startswith(f"risgrpc:failed {program} did not start (exit code {code}).") and cause in said
    assert ("release" in said) == (code == 2)
