"""IPython, set up for playing."""

from typing import Any

from IPython.terminal.interactiveshell import TerminalInteractiveShell
from traitlets.config import Config

from rabatz.repl.reporting import report_error

FIRST_STEPS = """\
Try:  kick = kr.node("kick")
      kick @ "x*4"
      bass = kr.node("bass")
      bass @ "a1 [~ a1] c2 <e2 g1>"
"""
HELP = "kr shows the set, and kr.stop() stops it. krs has signals, krp has patterns, and kr.node? gives help."


def run_shell(namespace: dict[str, Any]) -> None:
    config = Config()
    config.TerminalInteractiveShell.confirm_exit = False
    config.TerminalInteractiveShell.enable_tip = False
    # Jedi is slow to start and cannot see the names of nodes and controls, which only the engine knows.
    config.IPCompleter.use_jedi = False
    shell: Any = TerminalInteractiveShell.instance(config=config, user_ns=namespace)

    def handle(_: object, kind: type, error: BaseException, *args: object, **kwargs: object) -> None:
        shell._get_exc_info()  # keeps it for %tb and %debug
        report_error(error)

    shell.set_custom_exc((Exception, KeyboardInterrupt), handle)
    shell.mainloop()
