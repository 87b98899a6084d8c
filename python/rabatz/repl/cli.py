"""The command line of `rabatz`."""

import argparse
import linecache
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Any

from rabatz import krp, krs
from rabatz.client.connection import Connection
from rabatz.client.launch import default_socket
from rabatz.ir.errors import RabatzError
from rabatz.live.sources import read_text
from rabatz.mixer import Mixer, render, using
from rabatz.repl.reporting import report_error, show_warnings_briefly

ENGINE_OPTIONS = (
    "--audio",
    "--device",
    "--midi",
    "--midi-out",
    "--midi-in",
    "--osc-out",
    "--osc-in",
    "--sample-rate",
    "--block-size",
    "--channels",
    "--dsp-dir",
    "--input",
    "--events",
)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="rabatz",
        description="A Python prompt for live coding. It joins the running engine, or starts one.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "script", nargs="?", type=Path, help="a Python file to run first, with kr, krs and krp"
    )
    parser.add_argument(
        "-o", "--render", metavar="FILE", type=Path, help="render the script to a sound file instead"
    )
    length = parser.add_mutually_exclusive_group()
    length.add_argument("--bars", type=float, help="the render's length (default: that of its kr.wait calls)")
    length.add_argument("--seconds", type=float, help="the render's length")
    parser.add_argument("--no-prompt", action="store_true", help="run the script and leave it playing")
    parser.add_argument("--stop", action="store_true", help="end the running engine")
    parser.add_argument(
        "--socket", metavar="PATH", type=Path, default=default_socket(), help="default: %(default)s"
    )
    parser.add_argument("--version", action="version", version=f"rabatz {version('rabatz')}")
    engine = parser.add_argument_group(
        "passed to an engine that this command starts; see rabatz-engine --help"
    )
    for option in ENGINE_OPTIONS:
        engine.add_argument(option, dest=option, metavar="VALUE")
    engine.add_argument("--midi-clock", action="store_true")
    return parser


def main() -> int:
    parser = _parser()
    arguments = parser.parse_args()
    if (arguments.render or arguments.no_prompt) and not arguments.script:
        parser.error("--render and --no-prompt need a script")
    if not arguments.render and (arguments.bars is not None or arguments.seconds is not None):
        parser.error("--bars and --seconds need --render FILE")
    options = [
        f"{name}={value}" for name in ENGINE_OPTIONS if (value := getattr(arguments, name)) is not None
    ]
    options += ["--midi-clock"] * arguments.midi_clock
    show_warnings_briefly()
    try:
        if arguments.stop:
            return _stop(Connection(arguments.socket, start=False))
        source = read_text(arguments.script) if arguments.script else ""
        if arguments.render:
            with render(
                arguments.render, bars=arguments.bars, seconds=arguments.seconds, options=options
            ) as mixer:
                _run_script(arguments.script, source, _namespace(mixer))
            return 0
        return _play(Connection(arguments.socket, options=options), bool(options), arguments, source)
    except (Exception, KeyboardInterrupt) as error:
        report_error(error)
        return 130 if isinstance(error, KeyboardInterrupt) else 1


def _stop(engine: Connection) -> int:
    if not engine.is_running():
        print(f"No engine is running at {engine.path}.")
    engine.shut_down()
    return 0


def _namespace(mixer: Mixer) -> dict[str, Any]:
    return {"__name__": "__main__", "kr": mixer, "krs": krs, "krp": krp}


def _run_script(path: Path, source: str, namespace: dict[str, Any]) -> None:
    namespace["__file__"] = str(path)
    sys.path.insert(0, str(path.absolute().parent))
    linecache.cache[str(path)] = (len(source), None, source.splitlines(keepends=True), str(path))
    try:
        exec(compile(source, str(path), "exec"), namespace)
    except SystemExit as request:
        if request.code:
            raise


def _play(engine: Connection, has_options: bool, arguments: argparse.Namespace, source: str) -> int:
    with using(Mixer(engine)) as mixer:
        namespace = _namespace(mixer)
        found = mixer.nodes
        if has_options and not engine.process:
            print("The running engine keeps its own options; rabatz --stop ends it.", file=sys.stderr)
        try:
            if arguments.script:
                _run_script(arguments.script, source, namespace)
        except (Exception, KeyboardInterrupt) as error:
            if arguments.no_prompt:
                raise
            report_error(error)
        if arguments.no_prompt:
            return 0

        from rabatz.repl.shell import FIRST_STEPS, HELP, run_shell  # IPython takes a while to load

        for name, node in found.items():  # a restarted prompt has its nodes at hand again
            if name.isidentifier() and name not in dir(sys.modules["builtins"]):
                namespace.setdefault(name, node)
        print(f"rabatz {version('rabatz')}\n{mixer}\n")
        if advice := namespace.get("__doc__") or ("" if mixer.nodes else FIRST_STEPS):
            print(advice.strip() + "\n")
        print(HELP)
        run_shell(namespace, lambda: _problems(engine))
        _leave(engine, mixer)
    return 0


def _problems(engine: Connection) -> list[str]:
    try:
        return list(engine.status()["problems"]) if engine.is_running() else []
    except RabatzError as error:
        return [str(error)]


def _leave(engine: Connection, mixer: Mixer) -> None:
    try:
        if not engine.is_running():
            return
        status = mixer.status()
        if engine.process and not (mixer.nodes or mixer.scenes or status["slots"] or status["recording"]):
            engine.shut_down()
        else:
            print("The set plays on: rabatz joins it again, and rabatz --stop ends it.")
    except RabatzError as error:
        report_error(error)
