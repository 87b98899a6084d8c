"""IPython, set up for playing."""

from collections.abc import Callable
from typing import Any

from IPython.terminal.interactiveshell import TerminalInteractiveShell
from traitlets.config import Config

from rabatz.repl.reporting import report_error, warn

FIRST_STEPS = """\
Try:  kick = kr.node("kick")
      kick @ "x*4"
      bass = kr.node("bass")
      bass @ "a1 [~ a1] c2 <e2 g1>"
"""
HELP = "kr shows the set, kr.stop() stops it, and kr.node? explains. Ctrl-D leaves."


def run_shell(namespace: dict[str, Any], problems: Callable[[], list[str]]) -> None:
    """After each line, it tells of the engine's new problems, such as a node that blew up."""
    config = Config()
    config.TerminalInteractiveShell.confirm_exit = False
    config.TerminalInteractiveShell.enable_tip = False
    # Jedi is slow to start and cannot see the names of nodes and controls, which only the engine knows.
    config.IPCompleter.use_jedi = False
    shell: Any = TerminalInteractiveShell.instance(config=config, user_ns=namespace)

    def handle(_: object, kind: type, error: BaseException, *args: object, **kwargs: object) -> None:
        shell._get_exc_info()  # keeps it for %tb and %debug
        report_error(error)

    told = problems()

    def tell_problems(_: object) -> None:
        nonlocal told
        earlier, told = told, problems()
        for problem in told:
            if problem not in earlier:
                warn(problem)

    shell.events.register("post_run_cell", tell_problems)
    shell.set_custom_exc((Exception, KeyboardInterrupt), handle)
    shell.mainloop()
