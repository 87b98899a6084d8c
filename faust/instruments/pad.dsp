// Three detuned saws, spread in stereo, through a low-pass. Quiet enough for chords.
import("stdfaust.lib");

gate = button("gate");
gain = hslider("gain", 0.8, 0, 1, 0.001);
freq = hslider("freq [unit:Hz]", 220, 16, 8400, 0.001);
cutoff = hslider("cutoff [unit:Hz]", 1800, 80, 16000, 1);
resonance = hslider("resonance", 0.1, 0, 1, 0.001);
detune = hslider("detune [unit:cent]", 10, 0, 50, 0.01);
attack = hslider("attack [unit:s]", 0.3, 0.003, 10, 0.001);
release = hslider("release [unit:s]", 1.5, 0.01, 20, 0.001);

held = gate > 0;
// Reaches 95% in `attack` and falls by 60 dB in `release`, from wherever it is, and ends on exactly 0.
level = move ~ _ with {
    speed = select2(held, 6.908 / release, 3 / attack) / ma.SR;
    move(last) = next * (held | (next > 1e-5)) with { next = last + (held * gain - last) * speed; };
};

// A parabola on either side of the saw's jump takes out most of its aliasing.
saw(spread, start) = 1 - 2 * phase - edge(phase) + edge(1 - phase) with {
    step = min(freq * 2 ^ (spread * detune / 1200) / ma.SR, 0.45);
    phase = (+(step + start * (1 - 1')) : ma.frac) ~ _;
    edge(distance) = max(0, 1 - distance * (1 / step)) ^ 2;
};
side(outer) = outer + 0.7 * saw(0, 0)
    : fi.svf.lp(min(cutoff, 0.42 * ma.SR), 0.7 + 5 * resonance * resonance)
    : *(level * 0.085 * (1 - 0.4 * resonance));

process = side(saw(-1, 0.31)), side(saw(0.87, 0.73));
