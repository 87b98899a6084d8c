"""Every test runs in a home of its own, against the real engine."""

import shutil
import signal
import tempfile
import warnings
from pathlib import Path

import pytest
import rabatz
from python_rig import OPTIONS
from rabatz import mixer
from rabatz.client.connection import Connection
from rabatz.client.launch import default_socket, find_engine


@pytest.fixture(scope="session", autouse=True)
def interruptible():
    """A shell starts a background job with SIGINT ignored, and its children would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def compile_cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(autouse=True)
def home(request, tmp_path, monkeypatch, compile_cache):
    if request.node.get_closest_marker("packaging"):
        yield tmp_path
        return
    built = Path(__file__).parents[2] / "build/rabatz-engine"
    try:
        engine = find_engine()
    except rabatz.EngineUnavailable:
        engine = built
    sockets = tempfile.mkdtemp(prefix="rabatz-")  # a socket's path must be short
    monkeypatch.setenv("RABATZ_ENGINE", str(engine))
    monkeypatch.setenv("NOISE_SOCKET", f"{sockets}/engine.sock")
    monkeypatch.setenv("NOISE_DSP_DIR", str(tmp_path / "dsp"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(compile_cache))
    for variable in ("HOME", "XDG_STATE_HOME", "XDG_DATA_HOME", "IPYTHONDIR"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.setattr(mixer, "_current", [])
    monkeypatch.chdir(tmp_path)
    socket = default_socket()
    with warnings.catch_warnings():
        warnings.simplefilter("error", rabatz.RabatzWarning)
        yield tmp_path
    Connection(socket, start=False).shut_down()
    shutil.rmtree(sockets)


@pytest.fixture
def live():
    """A set on an engine that runs in real time."""
    kr = rabatz.connect(options=OPTIONS)
    yield kr
    kr.shutdown()


@pytest.fixture
def kr():
    """A set whose clock stands still until it waits. Its sound is thrown away."""
    with rabatz.render("unheard.wav", seconds=1000, options=["--sample-rate=8000"]) as offline:
        offline._editor.engine.finish = lambda: None
        yield offline
