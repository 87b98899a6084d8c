// A saw through a resonant low-pass that each note sweeps, over a sine at the same pitch.
import("stdfaust.lib");

gate = button("gate");
gain = hslider("gain", 0.8, 0, 1, 0.001);
freq = hslider("freq [unit:Hz]", 55, 16, 4200, 0.001);
cutoff = hslider("cutoff [unit:Hz]", 400, 40, 12000, 1);
resonance = hslider("resonance", 0.3, 0, 1, 0.001);
sweep = hslider("sweep [unit:oct]", 2.5, 0, 5, 0.001);
decay = hslider("decay [unit:s]", 0.5, 0.02, 4, 0.001);
release = hslider("release [unit:s]", 0.1, 0.01, 4, 0.001);
sub = hslider("sub", 0.5, 0, 1, 0.001);

held = gate > 0;
hit = held > held';
// The share of the way that is left after one frame, if 60 dB of it pass in `secs`.
pole(secs) = exp(-6.908 / (secs * ma.SR));
flush(x) = x * (x > 1e-5);
follow(keep, target) = (-(target) : *(keep) : +(target) : flush) ~ _;

// Both envelopes move on from where they are, so a new note makes no click.
level = follow(select2(held, pole(release), pole(0.008)), held * gain);
accent = (*(pole(decay)) : flush : max(hit)) ~ _ : follow(pole(0.006));

step = min(freq / ma.SR, 0.45);
phase = (+(step) : ma.frac) ~ _;
// A parabola on either side of the saw's jump takes out most of its aliasing.
saw = 1 - 2 * phase - max(0, 1 - phase * (1 / step)) ^ 2 + max(0, 1 - (1 - phase) * (1 / step)) ^ 2;
corner = min(cutoff * exp(log(2) * sweep * accent), 0.42 * ma.SR);
filtered = saw : fi.svf.lp(corner, 0.7 + 7 * resonance * resonance) : *(1 - 0.4 * resonance);

process = (filtered + 0.7 * sub * sin(2 * ma.PI * phase)) * level * (0.18 + 0.045 * accent);
