"""The `warm-up` command."""

import click

from netdesign.cli.progress import ProgressDisplay
from netdesign.cli.terminal import tell
from netdesign.jit import cache, compilation, loading
from netdesign.model.errors import InputError
from netdesign.runtime.run import Progress


@click.command("warm-up")
def warm_up() -> None:
    """Compile the whole solver now, so that no solve has to."""
    if not (loading.current_path() or loading.FAILED):
        raise InputError("NUMBA_DISABLE_JIT is set, so nothing is compiled")
    with ProgressDisplay("Compiling the solver. This takes from one to a few minutes.") as display:

        def on_compiling(progress: Progress) -> None:
            if not cache.writable_folder():
                raise InputError(cache.UNWRITABLE)
            display(progress)

        compilation.warm_up(on_compiling)
    tell("The solver is compiled.")
