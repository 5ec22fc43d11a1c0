"""The package leaves its host process alone."""

import platform

import pytest
from client_support import ENDLESS, await_state, python


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="is about glibc's malloc")
def test_importing_does_not_make_the_process_keep_freed_memory():
    code = """
        import numpy as np

        def resident_megabytes():
            return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6

        before = resident_megabytes()
        blocks = [np.ones(3 << 20, np.uint8) for _ in range(30)]
        del blocks[:-1]  # On the heap, the last block would hold all the others' pages in place.
        print(resident_megabytes() - before)
    """
    with python(code) as host:
        assert float(host.communicate(timeout=90)[0]) < 30


def test_an_interrupt_that_wakes_no_thread_ends_optimize_many(server):
    """That is how Ctrl-C arrives on Windows."""
    code = f"""
        import _thread
        threading.Thread(target=lambda: (input(), _thread.interrupt_main())).start()
        try:
            risgrpc.Client(sys.argv[1]).optimize_many([network(SLOW)], label="unwoken", **{ENDLESS})
        except KeyboardInterrupt:
            print("interrupted")
    """
    with python(code, server) as caller:
        await_state(server, "unwoken", "RUNNING")

        assert caller.communicate("\n", timeout=60)[0] == "interrupted\n"
