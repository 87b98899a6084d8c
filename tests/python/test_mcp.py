"""The MCP server, through the SDK's own client."""

import base64
import io
import json
import os
import re
from contextlib import asynccontextmanager
from pathlib import Path

import numpy as np
import pytest
import rabatz
import soundfile
from mcp import Client, StdioServerParameters
from PIL import Image
from python_rig import BIN, OPTIONS, RATE, ROOT, rms, sound, take
from rabatz import krs
from rabatz.mcp import analysis

pytestmark = pytest.mark.anyio
TONE = 'import("stdfaust.lib"); // a library\nprocess = os.osc(hslider("pitch", 1000, 20, 5000, 1));'
MANUAL = (ROOT / "docs/mcp.md").read_text()


@pytest.fixture
def anyio_backend():
    return "asyncio"


class Assistant:
    def __init__(self, client):
        self.client = client

    async def __call__(self, tool, **arguments):
        result = await self.client.call_tool(tool, arguments)
        assert not result.is_error, result.content
        return result.content[0].text

    async def refused(self, tool, **arguments):
        result = await self.client.call_tool(tool, arguments)
        assert result.is_error, result.content
        return result.content[0].text

    async def listen(self):
        return json.loads(await self("listen", bars=1))


@asynccontextmanager
async def assistant():
    """Started as the manual says."""
    entry = json.loads(re.search(r"```json\n(.*?)```", MANUAL, re.DOTALL)[1])["mcpServers"]["rabatz"]
    server = StdioServerParameters(
        command=str(BIN / entry["command"]), args=[*entry["args"], "--", *OPTIONS], env=dict(os.environ)
    )
    async with Client(server) as client:
        yield Assistant(client)


async def test_the_manuals_exchange_hears_a_beat():
    async with assistant() as call:
        tools = (await call.client.list_tools()).tools
        table = MANUAL[MANUAL.index("## Tools") : MANUAL.index("They work")]
        assert {tool.name for tool in tools} == set(re.findall(r"`(\w+)`", table))
        assert all(tool.description for tool in tools)
        for line in re.search(r"```jsonl\n(.*?)```", MANUAL, re.DOTALL)[1].splitlines():
            result = await call.client.call_tool(**json.loads(line))
            assert not result.is_error, result.content
    report, picture = json.loads(result.content[0].text), result.content[1]
    assert 3 <= report["onset_count"] <= 5 and -20 < report["peak_db"] < 0 and report["strongest_hz"] < 100
    beats = np.diff(report["onset_seconds"]) * 140 / 60
    assert beats == pytest.approx(np.ones(len(beats)), abs=0.04)
    assert picture.mime_type == "image/png"
    assert np.array(Image.open(io.BytesIO(base64.b64decode(picture.data)))).std() > 20


async def test_an_assistant_and_a_person_play_together(live, home):
    async def peak_db():
        await call("listen", bars=1)  # lets any crossfade pass
        return (await call.listen())["peak_db"]

    async with assistant() as call:
        await call("set_tempo", bpm=600)
        await call("set_meter", beats=2)
        assert "pitch = 500" in await call("node", name="g/tone", source=TONE, controls={"pitch": 500})
        live.node("half", lambda x: x / 2)
        await call("connect", source="g", target="half")
        assert await peak_db() == pytest.approx(-12, abs=0.2)
        await call("set_gain", name="g/tone", gain=1)
        assert "became 5000" in await call("set_control", path="g/tone/pitch", value=1e6)
        await call("save_scene", name="one")
        await call("save_session", name="my set")
        await call("save_module", name="tone", group="g")
        await call("mute", name="g")
        assert await peak_db() == -100
        await call("solo", names=["g"])
        await call("disconnect", source="g/tone")
        await call("fade", path="g/tone", value=0.1, bars=0.25)
        assert await peak_db() == pytest.approx(-20, abs=0.2)
        await call("modulate", path="g/tone/pitch", shape="sine", lo=100, hi=200)
        assert "mod sine(100, 200)" in await call("status")
        await call("hush", name="g")
        await call("play", target="g/tone/pitch", pattern="100 200")
        await call("stop")
        assert "@" not in await call("status")

        await call("recall_scene", name="one")
        assert (live["g/tone/pitch"], live.tempo, live.meter) == (5000, 600, 2)
        await call("remove", name="out")
        await call("load_session", name="my set")
        assert await peak_db() == pytest.approx(-6, abs=0.2)
        assert (await call.listen())["strongest_hz"] == pytest.approx(5000, abs=10)
        await call("load_module", name="tone", prefix="copy")
        assert "5000" in await call("list_controls", name="copy")

        (kit := home / "music/rabatz/samples/kit").mkdir(parents=True)
        soundfile.write(kit / "bd.wav", np.ones(100) / 2, RATE)
        assert "bd" in await call("load_samples", folder="kit")
        assert "bd │●" in await call(
            "play", target="samples", pattern="bd*2", swing=0.6, controls={"gain": 0.5}
        )
        assert await call("list_files") == "sessions: my set\nmodules: tone\nsamples: kit"


async def test_failures_are_tool_errors_and_files_stay_in_the_workspace(live, home):
    (modules := home / "music/rabatz/modules").mkdir(parents=True)
    (outside := home / "outside.json").write_text("mine")
    (modules / "link.json").symlink_to(outside)
    (modules / "broken.json").write_text("{")
    reader = rabatz.Mixer.module(lambda m: m.node("a", lambda: krs.faust_expr(f'component("{outside}")')))
    (modules / "reader.json").write_text(json.dumps(reader.to_dict()))
    async with assistant() as call:
        await call("node", name="kick")
        await call("save_session", name="kept")
        for message, tool, arguments in [
            ("oops", "node", {"name": "a", "source": "process = oops;"}),
            ("column", "play", {"target": "kick", "pattern": "x ["}),
            ("did you mean 'decay'", "set_control", {"path": "kick/decai", "value": 1}),
            ("syntax", "node", {"name": "a", "source": "x = open('ran', 'w')"}),
            ("standard library", "node", {"name": "a", "source": f'import("{outside}"); process = 0;'}),
            ("ffunction", "node", {"name": "a", "source": 'process = ffunction(int rand(), "", "");'}),
            ("no type id", "node", {"name": "a", "source": "faust:../outside"}),
            ("no name", "save_session", {"name": "../../../outside"}),
            ("no name", "load_session", {"name": str(outside)}),
            ("no name", "load_samples", {"folder": ".."}),
            ("overwrite", "save_session", {"name": "kept"}),
            ("leads out", "save_module", {"name": "link", "overwrite": True}),
            ("no JSON", "load_module", {"name": "broken"}),
            ("standard library", "load_module", {"name": "reader"}),
            ("16", "listen", {"bars": 1000}),
        ]:
            assert message in await call.refused(tool, **arguments)
        live.record("mine.wav")
        assert "mine.wav" in await call.refused("listen")
    assert list(live.nodes) == ["kick"] and live.status()["recording"]
    assert outside.read_text() == "mine" and not Path("ran").exists()


@pytest.mark.parametrize("sound_name", ["kick", "snare", "hat", "bass", "pluck"])
def test_onsets_are_found_where_they_were_played(sound_name):
    with take(bars=1) as kr:
        kr.node(sound_name) @ "~ x ~ [x x] x ~ x ~"
    assert analysis.onsets(sound(), RATE) == pytest.approx([0.25, 0.75, 0.875, 1, 1.5], abs=0.025)


def test_steady_sounds_have_no_onsets():
    time = np.arange(2 * RATE) / RATE
    for steady in (
        np.sin(2 * np.pi * 45 * time),
        time * 55 % 1 - 0.5,
        np.random.default_rng(0).uniform(-1, 1, len(time)),
    ):
        assert analysis.onsets(steady[:, None], RATE) == []
        assert analysis.levels(steady[:, None], RATE)["rms_db"] == [analysis.decibels(rms(steady))]
