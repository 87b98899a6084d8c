"""What a recording holds, in figures and as a picture."""

import io
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

Samples = NDArray[np.float64]

FLOOR_DB = -100.0
BANDS = {
    "sub": (20, 60),
    "bass": (60, 250),
    "mid": (250, 2000),
    "presence": (2000, 6000),
    "air": (6000, 20000),
}
WIDTH, WAVE_HEIGHT, SPECTRUM_HEIGHT, MARGIN = 900, 80, 320, 36
LOWEST_HZ = 30
_PALETTE = ((0, 0, 8), (70, 16, 110), (190, 55, 85), (250, 150, 30), (255, 255, 200))


def decibels(amplitude: Any) -> float:
    return round(max(FLOOR_DB, 20 * float(np.log10(amplitude + 1e-12))), 1)


def levels(audio: Samples, rate: int) -> dict[str, Any]:
    """`audio` has one column a channel."""
    power = (np.abs(np.fft.rfft(audio, axis=0)) ** 2).mean(axis=1) * 2 / len(audio) ** 2
    hertz = np.fft.rfftfreq(len(audio), 1 / rate)
    peak = np.abs(audio).max()
    return {
        "silent": bool(peak < 1e-4),
        "peak_db": decibels(peak),
        "rms_db": [decibels(level) for level in np.sqrt((audio**2).mean(axis=0))],
        "clipped_samples": int((np.abs(audio) >= 1).sum()),
        "bands_db": {
            name: decibels(np.sqrt(power[(hertz >= lo) & (hertz < hi)].sum()))
            for name, (lo, hi) in BANDS.items()
        },
        "strongest_hz": round(float(hertz[1 + power[1:].argmax()]), 1) if peak >= 1e-4 else None,
    }


def onsets(audio: Samples, rate: int) -> list[float]:
    """The seconds at which the energy of some octave leaps above what it just was."""
    hop, size = rate // 400, 1 << (rate // 64).bit_length()
    mono = audio.mean(axis=1)
    if len(mono) < 2 * size:
        return []
    starts = np.arange(0, len(mono) - size, hop)
    edges = np.unique(np.clip([0, *(200 * 2 ** np.arange(8) * size // rate)], 0, size // 2))
    chunks = np.array_split(starts, len(starts) // 2048 + 1)
    energy = np.concatenate(
        [np.add.reduceat(_spectra(mono, chunk, size) ** 2, edges, axis=1) for chunk in chunks]
    )
    loudness = 10 * np.log10(energy + max(1e-9, energy.max() * 1e-4))
    # Against the most of the last 30 ms, so that the ripple of a low note is no onset.
    lag, memory = 4, 12
    padded = np.concatenate([np.tile(loudness[:memory].max(axis=0), (lag + memory, 1)), loudness])
    recent = np.lib.stride_tricks.sliding_window_view(padded, memory, axis=0).max(axis=2)[: len(loudness)]
    wavering = 1 + 8 / np.sqrt(np.diff(edges, append=size // 2 + 1))  # of noise, in a band of so many bins
    leap = np.clip(loudness - recent - wavering, 0, None).sum(axis=1)
    found: list[float] = []
    for frame in np.flatnonzero((leap[1:] > 6) & (leap[:-1] <= 6)) + 1:
        seconds = float(starts[frame] + 0.8 * size) / rate
        if not found or seconds - found[-1] > 0.04:
            found.append(seconds)
    return found


def picture(audio: Samples, rate: int, bar_lines: list[float]) -> bytes:
    """A PNG of the waveform above a spectrogram with a logarithmic axis. `bar_lines` are in seconds."""
    top_hz = min(20_000, rate / 2)
    image = Image.new("RGB", (MARGIN + WIDTH, WAVE_HEIGHT + SPECTRUM_HEIGHT + 14), _PALETTE[0])
    image.paste(Image.fromarray(_spectrogram(audio.mean(axis=1), rate, top_hz)), (MARGIN, WAVE_HEIGHT))
    pen = ImageDraw.Draw(image)
    for x, (begin, end) in enumerate(pairwise(np.linspace(0, len(audio), WIDTH + 1).astype(int))):
        if (column := audio[begin:end]).size:
            top, bottom = (WAVE_HEIGHT / 2 * (1 - edge) for edge in (column.max(), column.min()))
            pen.line(
                (MARGIN + x, top, MARGIN + x, bottom), "red" if np.abs(column).max() >= 1 else "lightblue"
            )
    for hertz in (50, 100, 200, 500, 1000, 2000, 5000, 10_000):
        if hertz < top_hz:
            y = WAVE_HEIGHT + SPECTRUM_HEIGHT * np.log(top_hz / hertz) / np.log(top_hz / LOWEST_HZ)
            pen.text((2, y - 6), f"{hertz // 1000}k" if hertz >= 1000 else str(hertz), "white")
            pen.line((MARGIN - 5, y, MARGIN, y), "white")
    for number, seconds in enumerate(bar_lines, 1):
        left = MARGIN + seconds * rate / len(audio) * WIDTH
        pen.text((left, WAVE_HEIGHT + SPECTRUM_HEIGHT), f"| bar {number}", "white")
    encoded = io.BytesIO()
    image.save(encoded, "PNG")
    return encoded.getvalue()


def _spectra(mono: Samples, starts: NDArray[Any], size: int) -> Samples:
    """Scaled so that a full sine reads 1."""
    windows = mono[starts[:, None] + np.arange(size)] * np.hanning(size)
    return np.asarray(np.abs(np.fft.rfft(windows, axis=1)) * 4 / size, dtype=np.float64)


def _spectrogram(mono: Samples, rate: int, top_hz: float) -> NDArray[np.uint8]:
    size = 1 << (rate // 24).bit_length()
    spectra = _spectra(np.pad(mono, size // 2), np.linspace(0, len(mono) - 1, WIDTH).astype(int), size)
    bins = np.geomspace(LOWEST_HZ, top_hz, SPECTRUM_HEIGHT) * size / rate
    below, share = np.minimum(bins.astype(int), size // 2 - 1), bins % 1
    smooth = spectra[:, below] * (1 - share) + spectra[:, below + 1] * share
    # High up a row covers many bins, and must show the strongest.
    rows = np.where(np.gradient(bins) > 1, np.maximum.reduceat(spectra, below, axis=1), smooth)
    heat = (20 * np.log10(rows.T[::-1] + 1e-9) + 80) / 75
    stops = np.linspace(0, 1, len(_PALETTE))
    return np.stack(
        [np.interp(heat, stops, colour) for colour in zip(*_PALETTE, strict=True)], axis=2
    ).astype(np.uint8)
