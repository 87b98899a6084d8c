// A sine that falls in pitch, gently saturated. The gate's length does not matter.
import("stdfaust.lib");

gate = button("gate");
gain = hslider("gain", 0.8, 0, 1, 0.001);
freq = hslider("freq [unit:Hz]", 50, 20, 400, 0.001);
decay = hslider("decay [unit:s]", 0.6, 0.05, 4, 0.001);
punch = hslider("punch", 0.5, 0, 1, 0.001);
drive = hslider("drive", 0.3, 0, 1, 0.001);

hit = (gate > 0) > (gate' > 0);
// Falls by 60 dB in `secs`, and ends on exactly 0.
fade(secs, x) = x * exp(-6.908 / (secs * ma.SR)) * (abs(x) > 1e-5);
strike(secs) = (fade(secs) : select2(hit, _, 1)) ~ _;
// Turns the jump that a new hit makes in a ringing one into a short slope.
declick(x) = x + ((fade(0.02) : +(hit * (x' - x))) ~ _);

pitch = freq + punch * (260 * strike(0.16) + 900 * strike(0.015));
phase = (+(pitch / ma.SR) : ma.frac : *(1 - hit)) ~ _;
body = sin(2 * ma.PI * phase) * strike(decay);
saturate(x) = x * sqrt((1 + amount) / (1 + amount * x * x)) with { amount = 12 * drive * drive; };

process = saturate(body) * ba.sAndH(hit, gain) * 0.45 : declick;
