import os
import subprocess
import sys

import pytest

SCRIPT = """
import os
from calibeta.report.forked import map_forked

parent = os.getpid()
print(map_forked(lambda item: f"{item} {os.getpid() == parent}", "aβc"))
print(map_forked(lambda item: item if os.getpid() == parent else os._exit(1), "abc"))
map_forked(lambda item: str(1 / item), [1, 0])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="forks on Linux only")
def test_a_child_shares_the_work_and_its_failures_are_not_lost():
    environment = os.environ | {"CALIBETA_THREADS": "2", "PYTHONUTF8": "1"}
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], env=environment, capture_output=True, encoding="utf-8"
    )
    assert done.stdout.splitlines() == ["['a True', 'β False', 'c True']", "['a', 'b', 'c']"]
    assert done.stderr.count("ZeroDivisionError") == 1
