"""Users' solvers as models, from Python."""

from collections.abc import Sequence
from pathlib import Path

from designs.batches import Solver, SolverModel
from designs.cluster import Cluster
from designs.executors import Threads
from designs.model import Model
from designs.solvers.command import command_solver
from designs.solvers.offline import OfflineModel
from designs.solvers.python_function import python_solver
from designs.solvers.supervision import DEFAULT_TIME_LIMIT
from designs.store import Store
from designs.text import FilePath


def python_model(
    file: FilePath,
    function: str = "model",
    *,
    files: Sequence[FilePath] = (),
    vectorized: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
    store: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Model:
    """A function in a Python file, run in child processes with `time_limit` seconds for each call.

    It takes single numbers, or arrays if `vectorized`, and returns a number or a dictionary of them.
    `files` are those it reads. Finished calls are kept in the folder `store`, and never repeated.
    """
    solver = python_solver(
        Path(file), function, files=map(Path, files), vectorized=vectorized, time_limit=time_limit
    )
    return _as_model(solver, store, workers, scheduler)


def command_model(
    command: Sequence[str],
    *,
    output: str,
    outputs: Sequence[str],
    template: FilePath | None = None,
    input: str | None = None,
    files: Sequence[FilePath] = (),
    time_limit: float = DEFAULT_TIME_LIMIT,
    store: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Model:
    """A program that writes `outputs` to the file `output`, run without a shell in a new folder each time.

    `{{name}}` in `template`, which is saved there as `input`, and in `command` becomes a variable's value.
    """
    solver = command_solver(
        command,
        output=output,
        outputs=outputs,
        template=None if template is None else Path(template),
        input=input,
        files=map(Path, files),
        time_limit=time_limit,
    )
    return _as_model(solver, store, workers, scheduler)


def table_model(
    results: FilePath,
    *,
    outputs: Sequence[str],
    inputs: Sequence[str] = (),
    plan: FilePath = "plan.csv",
    sheet: str | None = None,
) -> Model:
    """A solver that runs elsewhere. Rows that `results` lacks are written to `plan`, and the call fails."""
    return OfflineModel(Path(results), outputs, plan=Path(plan), inputs=inputs, sheet=sheet)


def _as_model(solver: Solver, store: FilePath | None, workers: int | None, scheduler: str | None) -> Model:
    executor = Threads(workers) if scheduler is None else Cluster(scheduler)
    return SolverModel(solver, executor, None if store is None else Store(Path(store).absolute()))
