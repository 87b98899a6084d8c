"""The examples, the snippets of the docs, and files stored by earlier versions."""

import json
import re
import subprocess

import numpy as np
import pytest
from studio import ENGINE, RATE, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SCORES = sorted((ROOT / "examples").glob("*.jsonl"))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def messages_in(text):
    decoder = json.JSONDecoder()
    while text := text.lstrip():
        value, end = decoder.raw_decode(text)
        text = text[end:]
        if "cmd" in value or "type" in value:
            yield value


def messages_on(page):
    return [message for block in blocks(page, "json") for message in messages_in(block)]


def shell(studio, *arguments):
    environment = studio.env | {"PATH": f"{ENGINE.parent}:{studio.env['PATH']}"}
    done = subprocess.run(
        ["sh", "-e", *arguments],
        env=environment,
        cwd=studio.home,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0 and '"Error"' not in done.stdout, done.stdout + done.stderr
    return done.stdout


def assert_is_a_clean_mix(samples):
    loudness = np.sqrt((samples[: len(samples) // RATE * RATE].reshape(-1, RATE * 2) ** 2).mean(axis=1))
    assert np.median(loudness) > 0.02 and 0.2 < np.abs(samples).max() < 0.99


@pytest.mark.parametrize("score", SCORES, ids=lambda path: path.name)
def test_an_example_score_plays_without_a_warning_or_clipping(studio, score):
    done = studio.run(
        "render", score, "-o", "check.wav", "--seconds", 0.1, "--dsp-dir", ROOT / "examples/graphs"
    )
    assert done.stderr == ""
    assert_is_a_clean_mix(studio.render(score, 24, "--dsp-dir", ROOT / "examples/graphs"))


def test_the_socat_scripts_build_a_set(studio, engine):
    for script in ("beat.sh", "lift.sh"):
        assert "warnings" not in shell(studio, ROOT / "examples/socat" / script)
        engine.do({"type": "save_session", "path": "set.jsonl"})
        assert_is_a_clean_mix(studio.render(studio.home / "set.jsonl", 10))


@pytest.mark.parametrize("page", [page for page in PAGES if messages_on(page)], ids=lambda path: path.name)
def test_the_messages_of_a_page_are_accepted_in_order(engine, page):
    for message in messages_on(page):
        warnings = engine.do(message).get("warnings", [])
        assert not [text for text in warnings if "unknown field" in text], message


@pytest.mark.parametrize("name", ["README.md", "docs/protocol.md", "docs/command-line.md"])
def test_the_shell_lines_of_a_page_run(studio, name):
    studio.socket = studio.home / "krach-engine.sock"
    del studio.env["NOISE_SOCKET"]
    studio.start()
    (studio.home / "examples").symlink_to(ROOT / "examples")
    assert blocks(ROOT / name, "sh")
    for block in blocks(ROOT / name, "sh"):
        shell(studio, "-c", block)


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", re.sub(r"```.*?```|`.*?`", "", page.read_text(), flags=re.S)
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


def test_a_version_1_session_opens_whole(engine):
    stored = ROOT / "tests/system/stored/session-1.jsonl"
    engine.do({"type": "load_session", "path": str(stored)})
    assert engine.do({"type": "get_session"})["messages"][1:] == list(messages_in(stored.read_text()))[1:]
