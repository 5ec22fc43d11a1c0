"""The process behind the MATLAB functions, as Octave uses it. The tests find it through Linux's /proc."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

# One user at an SNR of 1 needs its whole cell; at 3, half of it.
SETUP = """
    setenv('TMPDIR', pwd());
    small = struct('direct', 1, 'tx_power', 1, 'noise_power', 1, 'demand', 1);
    randn('state', 1);
    fading = @(varargin) complex(randn(varargin{:}), randn(varargin{:}));
    large = struct('direct', fading(2, 6), 'bs_to_ris', fading(2, 1, 40), 'ris_to_ue', fading(1, 40, 6) / 20, ...
                   'serving_cell', [1 1 1 2 2 2], 'ris_cell', 1, 'tx_power', 1, 'noise_power', 1, 'demand', 0.1);
    endless = {'restarts', 10000, 'tolerance', 0, 'max_iterations', 100000, 'time_limit', 170};
    function id = worker_id()
        [~, found] = system(sprintf('grep -lsaP "work\\\\x00%s/" /proc/[0-9]*/cmdline', pwd()));
        id = sscanf(found, '/proc/%d/cmdline\\n');
        assert(isscalar(id));
    end
"""


def has_ended(process_id):
    try:
        return Path(f"/proc/{process_id}/stat").read_text().rsplit(") ", 1)[1][0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_one_private_worker_serves_every_call_and_ends_with_octave(octave, tmp_path):
    worker = octave(SETUP + """
        assert(ris_optimize(small).total_load, 1, 1e-12);
        first = worker_id();
        folder = glob('risgrpc-*'){1};
        assert(stat(folder).modestr(1:10), 'drwx------');
        assert(isempty(strfind(nthargout(2, @system, sprintf('ls -l /proc/%d/fd', first)), 'socket')));

        % A file is looked for where Octave is now, and read as it is now.
        mkdir('é');
        cd('é');
        for power = [3 15]
            save('-v6', 'power.mat', 'power');
            assert(ris_optimize(small, 'tx_power', 'power.mat').total_load, 1 / log2(1 + power), 1e-12);
        end
        cd('..');
        assert(ris_optimize(small).total_load, 1, 1e-12);
        assert(worker_id(), first);
        while numel(readdir(folder)) > 3, pause(0.01); end
        disp(first);
    """)

    wait_until(lambda: has_ended(int(worker)))
    assert [path.name for path in tmp_path.iterdir()] == ["é"]


def test_iterations_reach_the_callback_and_a_dead_worker_is_replaced(octave):
    octave(SETUP + """
        function note(step, network)
            global steps
            steps = [steps, step];
            assert(step.number ~= 2 || ris_evaluate(network, []).total_load > step.total_load);
        end
        function interfere(step, victim, folder)
            global numbers
            numbers(end + 1) = step.number;
            if step.number == 2, kill(victim, 9); end
            if ~isfolder(folder), error('my:own', 'from the next worker'); end
        end
        global steps numbers
        result = ris_optimize(large, 'restarts', 0, 'on_iteration', @(step) note(step, large));
        assert([steps.number], 1:result.iterations);
        assert(steps(end).best_total_load, result.total_load, -1e-6);
        assert(sum(steps(1).loads), steps(1).total_load, -1e-12);

        [victim, folder] = deal(worker_id(), glob('risgrpc-*'){1});
        fail("ris_optimize(large, endless{:}, 'on_iteration', @(step) interfere(step, victim, folder))", 'next worker');
        assert(all(diff(numbers) > 0) && worker_id() ~= victim);

        kill(worker_id(), 9);
        assert(ris_optimize(large, 'restarts', 0).total_load, result.total_load);
        assert(numel(glob('risgrpc-*')), 1);
    """)


def test_a_call_that_is_given_up_frees_the_worker_and_a_killed_octave_ends_it(need, cli, repository, tmp_path):
    script = SETUP + """
        try
            ris_optimize(large, endless{:}, 'on_iteration', @(step) error('my:own', 'enough'));
        catch fault
            assert(fault.identifier, 'my:own');
        end
        assert(ris_optimize(small).total_load, 1, 1e-12);
        disp(worker_id());
        fflush(stdout);
        ris_optimize(large, endless{:});
    """
    command = [need.program("octave-cli", "octave"), "--norc", "--quiet", "--path", repository / "src/Matlab"]
    with subprocess.Popen(
        [*command, "--eval", script], env=os.environ | {"RISGRPC_BIN": str(cli.executable)}, stdout=subprocess.PIPE
    ) as parent:
        try:
            wait_until(lambda: list(tmp_path.glob("risgrpc-*/3.ready")))
            worker = int(parent.stdout.readline())
        finally:
            parent.send_signal(signal.SIGKILL)

    wait_until(lambda: has_ended(worker))
    assert list(tmp_path.iterdir()) == []


def test_the_functions_beside_the_program_need_no_setting_and_clear_all_ends_their_worker(cli, octave):
    folder = subprocess.check_output([cli.executable, "matlab"], text=True).strip()

    octave(SETUP + f"""
        unsetenv('RISGRPC_BIN');
        setenv('PATH', '/usr/bin:/bin');
        addpath('{folder}');
        assert(ris_evaluate(small, []).total_load, 1, 1e-12);
        clear all
        assert(isempty(glob('risgrpc-*')));
    """)


def test_a_worker_is_stopped_even_while_it_deletes_files(octave):
    # The marks of many ended calls keep it deleting.
    octave(SETUP + """
        ris_optimize(small);
        folder = glob('risgrpc-*'){1};
        for call = 1001:1500, fclose(fopen(sprintf('%s/%d.later', folder, call), 'w')); end
        for call = 1001:1500, rename(sprintf('%s/%d.later', folder, call), sprintf('%s/%d.end', folder, call)); end
        clear all
        assert(isempty(glob('risgrpc-*')));
    """)
