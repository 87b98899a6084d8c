// Clashing partials and noise through a high-pass. A long `decay` opens it; the gate's length does not matter.
import("stdfaust.lib");

gate = button("gate");
gain = hslider("gain", 0.8, 0, 1, 0.001);
decay = hslider("decay [unit:s]", 0.12, 0.02, 3, 0.001);
tone = hslider("tone [unit:Hz]", 7000, 2000, 12000, 1);
metal = hslider("metal", 0.5, 0, 1, 0.001);

hit = (gate > 0) > (gate' > 0);
// Falls by 60 dB in `secs`, and ends on exactly 0.
fade(secs, x) = x * exp(-6.908 / (secs * ma.SR)) * (abs(x) > 1e-5);
strike = (fade(decay) : select2(hit, _, gain)) ~ _;
envelope = strike : max ~ fade(0.005);

// A product of sines has only their sums and differences: 16 partials, which stay below half the sample rate.
sine(hz) = sin(2 * ma.PI * ((+(hz * min(1, ma.SR / 32000) / ma.SR) : ma.frac) ~ _));
partials = sine(9310) * sine(2713) * sine(1571) * sine(647) * sine(271) * 2;
// The scale keeps the noise equally loud at every sample rate.
noise = no.noise * sqrt(ma.SR / 48000);
source = partials * metal + noise * (1 - 0.8 * metal);

process = source : fi.svf.hp(min(tone, 0.4 * ma.SR), 0.9) : *(envelope * 0.19);
