"""Users' solvers that count their calls, and waiting for other processes."""

import time


def counted(folder, parameters, returned, before="pass"):
    """The source of a function `model` that notes each of its finished calls in `folder`."""
    return f"""import os, time
def model({parameters}):
    {before}
    with open({str(folder / "calls")!r}, "a") as log:
        log.write("call\\n")
    return {returned}
"""


def held(folder, condition):
    """A line that, while `condition` holds and the file `go` is absent, writes `waiting` and waits."""
    go, waiting = str(folder / "go"), str(folder / "waiting")
    note = f"open({waiting!r}, 'a').write(f'{{os.getppid()}} {{os.getpid()}}\\n')"
    return (
        f"noted = ({condition}) and {note}\n    while noted and not os.path.exists({go!r}): time.sleep(0.02)"
    )


def waiting(folder):
    """The process ids of the parent and of the child, for each call that was held."""
    path = folder / "waiting"
    return [tuple(map(int, line.split())) for line in path.read_text().splitlines()] if path.exists() else []


def calls(folder):
    return len((folder / "calls").read_text().split()) if (folder / "calls").exists() else 0


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found
