// Two modes of a drum head under a burst of filtered noise. The gate's length does not matter.
import("stdfaust.lib");

gate = button("gate");
gain = hslider("gain", 0.8, 0, 1, 0.001);
freq = hslider("freq [unit:Hz]", 185, 60, 1000, 0.001);
decay = hslider("decay [unit:s]", 0.3, 0.05, 2, 0.001);
snap = hslider("snap", 0.6, 0, 1, 0.001);
tone = hslider("tone [unit:Hz]", 7000, 1500, 16000, 1);

hit = (gate > 0) > (gate' > 0);
// Falls by 60 dB in `secs`, and ends on exactly 0.
fade(secs, x) = x * exp(-6.908 / (secs * ma.SR)) * (abs(x) > 1e-5);
strike(secs) = (fade(secs) : select2(hit, _, 1)) ~ _;
// Turns the jump that a new hit makes in a ringing one into a short slope.
declick(x) = x + ((fade(0.01) : +(hit * (x' - x))) ~ _);

mode(ratio) = sin(2 * ma.PI * phase) with {
    phase = (+(ratio * freq * (1 + 0.5 * strike(0.05)) / ma.SR) : ma.frac : *(1 - hit)) ~ _;
};
head = 0.7 * mode(1) * strike(0.7 * decay) + 0.3 * mode(1.78) * strike(0.45 * decay);
// The scale keeps the noise equally loud at every sample rate.
noise = no.noise * sqrt(ma.SR / 48000);
wires = noise : fi.svf.hp(900, 0.7) : fi.svf.lp(min(tone, 0.45 * ma.SR), 0.7) : *(strike(decay));

process = (head * (1 - 0.6 * snap) + wires * snap) * ba.sAndH(hit, gain) * 0.37 : declick;
