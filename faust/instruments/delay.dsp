// A stereo echo that darkens as it repeats, and bends like tape when `time` moves. Set `mix` to 1 on a send.
import("stdfaust.lib");

mix = hslider("mix", 0.3, 0, 1, 0.001) : glide(0.01);
time = hslider("time [unit:s]", 0.375, 0.001, 2, 0.0001);
feedback = hslider("feedback", 0.4, 0, 0.98, 0.001) : glide(0.01);
tone = hslider("tone [unit:Hz]", 4000, 200, 16000, 1);
pingpong = hslider("pingpong", 0, 0, 1, 0.001) : glide(0.01);

// Starts on the control's value, and smooths only its changes.
glide(secs, x) = x + ((+((x' - x) * 1') : *(exp(-1 / (secs * ma.SR))) : flush) ~ _);
flush(x) = x * (abs(x) > 1e-7);
blend(amount, a, b) = a + (b - a) * amount;

// The loop itself takes one frame.
line = de.fdelay(2 * ma.SR, max(0, glide(0.06, rint(time * ma.SR)) - 1));
darken = fi.lowpass(1, min(tone, 0.45 * ma.SR)) : fi.highpass(1, 40) : *(feedback) : flush;
// At full `pingpong` the input enters on the left alone, and each echo changes sides.
feed(backL, backR, l, r) =
    blend(pingpong, l, (l + r) / 2) + darken(blend(pingpong, backL, backR)),
    blend(pingpong, r, 0) + darken(blend(pingpong, backR, backL));
echoes = (feed : line, line) ~ (_, _) : mem, mem;

process = _, _ <: par(i, 2, *(1 - mix)), (echoes : par(i, 2, *(mix))) :> _, _;
