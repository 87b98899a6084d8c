// A plucked string as a sum of harmonics, of which the higher die sooner. The gate's end damps it.
import("stdfaust.lib");

gate = button("gate");
gain = hslider("gain", 0.8, 0, 1, 0.001);
freq = hslider("freq [unit:Hz]", 440, 16, 8400, 0.001);
decay = hslider("decay [unit:s]", 2, 0.05, 12, 0.001);
release = hslider("release [unit:s]", 0.5, 0.01, 12, 0.001);
bright = hslider("bright", 0.7, 0, 1, 0.001);

held = gate > 0;
hit = held > held';
// Falls by 60 dB in `secs`, and ends on exactly 0.
fade(secs, x) = x * exp(-6.908 / (secs * ma.SR)) * (abs(x) > 1e-5);
strike(secs, height) = (fade(secs) : select2(hit, _, height)) ~ _;
// Turns the jump that a new note makes in a ringing one into a short slope.
declick(x) = x + ((fade(0.01) : +(hit * (x' - x))) ~ _);

level = strike(select2(held, min(release, decay), decay), gain);
// Each harmonic is this much weaker than the one below it. Harder notes are brighter.
slope = bright ^ 0.3 * (0.55 + strike(decay, 0.25 + 0.2 * gain));
angle = 2 * ma.PI * ((+(freq / ma.SR) : ma.frac : *(1 - hit)) ~ _);

// The sum of weight(k) slope^(k-1) sin(k angle), by Clenshaw's recurrence: two products for each harmonic.
harmonics = 20;
weight(k) = sin(k * ma.PI * 0.137) / k * (k * freq < 0.47 * ma.SR);
term(k, near, far) = weight(k) + (2 * slope * cos(angle)) * near - (slope * slope) * far, near;
string = 0, 0 : seq(i, harmonics, term(harmonics - i)) : *(sin(angle)), !;

process = string * level * 0.21 : declick;
