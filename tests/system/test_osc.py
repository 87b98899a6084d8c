"""OSC out and in, on loopback ports of the test's own."""

import socket
import time

import numpy as np
import osc
import pytest
from listening import PROBE, read_take, retaken, steps
from messages import atom, fast, set_pattern
from studio import RATE, eventually


def start_listening(studio, *arguments, host=""):
    """Returns the engine, and a function that sends it a packet."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as finder:
        finder.bind(("127.0.0.1", 0))
        port = finder.getsockname()[1]
    engine = studio.start("--osc-in", f"{host}{port}", *arguments)
    engine.do(*PROBE)
    return engine, port, lambda packet, to="127.0.0.1": studio.osc.sendto(packet, (to, port))


@retaken
def test_messages_leave_in_bundles_tagged_with_their_time(studio):
    engine = studio.start()
    value = atom("Osc", address="/light", args=[{"Str": "café"}, {"Float": 0.5}, {"Int": -3}])
    engine.do(set_pattern(fast(25, value)))
    tags, leads = [], []
    for _ in range(12):
        tag, message = osc.open_bundle(studio.osc.recv(1000))
        assert message == osc.message("/light", "café", 0.5, -3)
        tags.append(tag)
        leads.append(tag - time.time())
    assert np.diff(tags) == pytest.approx(0.08, abs=1e-5)
    assert abs(np.median(leads)) < 0.02


@retaken
def test_messages_and_bundles_set_controls_and_bad_packets_are_only_logged(studio):
    engine, _, send = start_listening(studio)
    send(osc.message("/audio/set", "n/level", 0.5))
    engine.await_peak(0.5)
    inner = osc.bundle(None, osc.message("/audio/gain", 0.25))
    send(osc.bundle(None, osc.message("/audio/set", "n/level", 1), inner))
    engine.await_peak(0.25)

    for packet in (
        b"",
        b"#bundle\0\xff",
        osc.message("/audio/gain", float("nan")),
        osc.message("/audio/set"),
    ):
        send(packet)
    for _ in range(50):
        send(osc.message("/audio/set", "n/levle", 0.1))
    send(osc.message("/audio/set", "n/level", 0.4))
    engine.await_peak(0.1)
    eventually(lambda: "did you mean n/level?" in studio.log.read_text())
    assert studio.log.read_text().count("n/levle") == 1


@retaken
def test_a_bundle_for_later_waits_for_its_time(studio):
    engine, _, send = start_listening(studio, "--record", "take.wav")
    now = time.time()
    for delay, level in ((0.7, 0.3), (0.4, 0.2), (-100, 0.1)):
        send(osc.bundle(now + delay, osc.message("/audio/set", "n/level", level)))
    engine.await_peak(0.3)
    engine.do({"type": "stop_recording"})
    frames, levels = steps(read_take(studio.home / "take.wav"))
    assert levels == [0.1, 0.2, 0.3]
    assert (frames[2] - frames[1]) / RATE == pytest.approx(0.3, abs=0.01)


@pytest.mark.parametrize("host, taken, free", [("", 1, 2), ("127.0.0.2:", 2, 1)])
def test_only_one_address_is_listened_on(studio, host, taken, free):
    engine, port, send = start_listening(studio, host=host)
    # This would fail if the engine had bound every address.
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as other:
        other.bind((f"127.0.0.{free}", port))
    send(osc.message("/audio/set", "n/level", 0.5), f"127.0.0.{taken}")
    engine.await_peak(0.5)


def test_a_port_in_use_is_named(studio):
    port = studio.osc.getsockname()[1]
    done = studio.run(*studio.command("--osc-in", port)[1:])
    assert done.returncode == 1 and f'cannot listen for OSC on "{port}"' in done.stderr
    assert not studio.socket.exists()
