"""What the functions of `krs` sound like, through the engine."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from python_rig import BAR, RATE, play, rms, sound, spectrum, take
from rabatz import krp, krs


def frames():
    return krs.feedback(lambda n: n + 1) - 1


def test_operators_and_maths_agree_with_numpy():
    def formulas(m, x, select, lower):
        return [
            x - 0.25, 0.3 - x, -x, abs(x), 1 / (x + 2), x % 0.375, x % -0.375, x // 0.375, x**3, 2**x,
            x > 0.5, x <= 0, x == 0.25, x != 0.25, (x > 0) & (x < 0.5), (x < 0) | ~(x < 0.5),
            m.sin(x), m.cos(x), m.tan(x), m.tanh(x), m.exp(x), m.log(x + 2), m.log10(x + 2), m.sqrt(x + 1),
            m.floor(x * 2), m.ceil(x * 2), select(x > 0, x, 0.5), lower(x, 0.1), m.clip(x, -0.2, 0.3),
        ]  # fmt: skip

    heard = play(
        lambda: [y / 4 for y in formulas(krs, frames() % 128 / 64 - 1, krs.select, krs.minimum)], 0.01
    )
    expected = formulas(np, np.arange(480) % 128 / 64 - 1, np.where, np.minimum)
    assert_allclose(heard * 4, np.array(expected, dtype=float), atol=1e-5)


def test_memory_and_tables():
    def voice():
        n = frames()
        first = n == 0
        cosine, _ = krs.feedback(lambda c, s: (first + 0.8 * c - 0.6 * s, 0.6 * c + 0.8 * s))
        return (
            krs.unit_delay(first),
            krs.delay(first, 5),
            krs.delay(first, 2.25),
            krs.delay(first, seconds=0.0001),
            krs.delay(first, krs.control("far", 9, 0, 20)),
            krs.delay(first, n + 100, longest=4),
            krs.feedback(lambda y: krs.feedback(lambda z: first + 0.25 * y + 0.25 * z)),
            cosine,
            krs.rdtable([0.1, 0.2, 0.3], n - 1),
            krs.wavetable([0, 1], n / 8),
            krs.rwtable(4, n % 4, n / 16, (n - 2) % 4),
            *krs.faust_expr("{0} <: par(i, {1}, @(i + 1))", first, 2, outputs=2),
        )

    n = np.arange(12)
    expected = [
        n == 1, n == 5, 0.75 * (n == 2) + 0.25 * (n == 3), 0.2 * (n == 4) + 0.8 * (n == 5), n == 9, n == 4,
        0.5**n, np.cos(n * np.arccos(0.8)), np.clip(n, 1, 3) / 10, 1 - abs(n % 8 / 4 - 1),
        np.maximum(n - 2, 0) / 16, n == 1, n == 2,
    ]  # fmt: skip
    assert_allclose(play(voice, 0.01)[:, :12], np.array(expected, dtype=float), atol=1e-5)


def test_oscillators_are_in_tune_and_band_limited():
    def voices():
        naive = krs.phasor(2345) * 2 - 1
        return [
            wave / 2 for wave in (krs.sine(2345), krs.saw(2345), krs.square(2345), krs.triangle(2345), naive)
        ]

    waves = play(voices, 1) * 2
    assert_allclose(waves[0, :100], np.sin(2 * np.pi * 2345 * np.arange(100) / RATE), atol=1e-3)
    hertz = np.arange(RATE // 2 + 1)
    aliased = (abs((hertz + 100) % 2345 - 100) > 10) & (hertz < 8000)
    *shaped, naive = map(spectrum, waves)
    for found, fundamental in zip(shaped, (1, 2 / np.pi, 4 / np.pi, 8 / np.pi**2), strict=True):
        assert found[2345] == pytest.approx(fundamental, rel=0.02)
        assert found[aliased].max() < naive[aliased].max() / 10
    assert shaped[3][aliased].max() < 2e-4


def test_noises_are_independent_and_filters_shape_them():
    def voices():
        white = krs.noise() / 4
        filters = (krs.lowpass, krs.highpass, krs.bandpass, krs.notch)
        return (
            white,
            krs.noise(),
            krs.pink_noise(),
            *(each(white, 1000) for each in filters),
            krs.dc_block(0.5),
        )

    white, other, pink, *filtered, blocked = play(voices, 1)
    assert abs(np.corrcoef(white, other)[0, 1]) < 0.02
    assert rms(other) == pytest.approx(3**-0.5, rel=0.02)
    assert rms(spectrum(pink)[200:400]) > 3 * rms(spectrum(pink)[6400:12800])
    gains = [
        [rms(spectrum(y)[f - 9 : f + 9]) / rms(spectrum(white)[f - 9 : f + 9]) for f in (100, 1000, 10000)]
        for y in filtered
    ]
    assert_allclose(gains, [[1, 0.707, 0.01], [0.01, 0.707, 1], [0.1, 1, 0.09], [1, 0, 1]], atol=0.03)
    assert abs(blocked[-1]) < 1e-3


def test_a_filter_survives_a_wild_cutoff():
    (heard,) = play(lambda: krs.lowpass(krs.saw(110) / 20, 60_000 * krs.sine(700), q=2), 0.5)
    assert 0.005 < rms(heard[-5000:]) < 0.5


def test_envelopes_keep_their_times():
    def voices():
        gate = krs.control("gate")
        return krs.adsr(0.1, 0.2, 0.5, 0.4, gate), krs.perc(0.5, gate)

    with take(bars=1) as kr:
        kr.node("a", voices, gain=1) @ "x ~"
    adsr, perc = sound().T
    assert_allclose(
        adsr, np.interp(np.arange(BAR) / RATE, [0, 0.1, 0.3, 1, 1.4], [0, 1, 0.5, 0.5, 0]), atol=2e-3
    )
    assert perc.max() == 1
    assert perc[RATE // 2] == pytest.approx(0.001, rel=0.05)


def test_a_retriggered_envelope_does_not_jump():
    with take(bars=1) as kr:
        kr.node("a", lambda: krs.adsr(0.01, 0.05, 0.5, 0.3, krs.control("gate")), gain=1) @ "x*8"
    envelope = sound()[:, 0]
    assert np.abs(np.diff(envelope)).max() < 1.01 / 480
    assert (np.diff((envelope > 0.99).astype(int)) == 1).sum() == 8


@pytest.mark.parametrize("voices", [0, 4])
def test_controls_start_on_their_value_and_then_glide_but_freq_jumps(voices):
    def voice():
        gate = krs.control("gate")
        return gate * krs.control("x", 0.25), gate * krs.control("freq") / 1000

    with take(bars=1) as kr:
        node = kr.node("a", voice, gain=1, voices=voices, x=0.5)
        node @ "x"
        kr.wait(0.5)
        node["x"], node["freq"] = 0.75, 100
    x, freq = sound()[: BAR - 1].T
    assert (x[: BAR // 2] == 0.5).all()
    assert 0 < np.diff(x).max() < 0.002
    assert (x[BAR // 2 + 9600 :] == 0.75).all()
    assert_allclose(freq[BAR // 2 - 1 : BAR // 2 + 1], [0.44, 0.1], rtol=1e-5)


def test_a_notes_own_control_holds_from_its_first_frame():
    with take(bars=1) as kr:
        kr.node("a", lambda: krs.control("gate") * krs.control("x"), gain=1) @ (
            krp.hit(x=0.25) + krp.hit(x=1)
        )
    assert_allclose(sound()[[0, BAR // 2], 0], [0.25, 1])


def test_pan_lag_and_reverb():
    def voices():
        n = frames()
        burst = krs.noise() * (n < 2400)
        small, large = (krs.reverb(burst, room) * 0.5 for room in (0.1, 0.8))
        return krs.pan(1, -1), krs.pan(1, 0), krs.lag(0.5 + (n >= 100) / 2, 0.1), small, large

    heard = play(voices, 1.5)
    assert_allclose(heard[:4, 0], [1, 0, 0.7071, 0.7071], atol=1e-4)
    assert_allclose(heard[4, [0, 99, 1700, -1]], [0.5, 0.5, 0.95, 1], atol=1e-3)
    assert rms(heard[7, RATE:]) > 100 * rms(heard[5, RATE:]) and rms(heard[5, :RATE]) > 1e-3
    assert abs(np.corrcoef(heard[7], heard[8])[0, 1]) < 0.5


def test_a_graph_that_shares_signals_compiles():
    def doubled():
        x = krs.sine(100)
        for _ in range(40):
            x = (x + krs.feedback(lambda y, x=x: x + 0.001 * (y - x))) / 2
        return x / 2

    assert rms(play(doubled)[0]) == pytest.approx(0.5**1.5, rel=0.01)


def test_a_polyphonic_synth_runs_in_lanes(kr):
    def voice():
        freq, gate = krs.control("freq"), krs.control("gate")
        waves = krs.saw(freq) + krs.square(freq) + krs.triangle(freq) + krs.sine(freq, krs.sine(freq * 2))
        filtered = krs.lowpass(
            waves + krs.noise() * krs.perc(0.1, gate), krs.control("cutoff", 900, 50, 5000)
        )
        return krs.pan(krs.tanh(filtered) * krs.adsr(0.01, 0.1, 0.5, 0.2, gate))

    kr.node("a", voice, voices=16)
    described = kr.send({"type": "describe_node", "type_id": "live.a"})
    assert described["lanes"] > 1, described
