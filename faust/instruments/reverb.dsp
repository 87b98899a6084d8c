// A stereo hall. Set `mix` to 1 on a send.
import("stdfaust.lib");

mix = hslider("mix", 0.3, 0, 1, 0.001) : glide;
decay = hslider("decay [unit:s]", 2.5, 0.2, 30, 0.001);
tone = hslider("tone [unit:Hz]", 5000, 500, 16000, 1);
lowcut = hslider("lowcut [unit:Hz]", 120, 20, 1000, 1);

// Starts on the control's value, and smooths only its changes.
glide(x) = x + ((+((x' - x) * 1') : *(exp(-1 / (0.01 * ma.SR))) : flush) ~ _);
flush(x) = x * (abs(x) > 1e-7);

predelayMs = 20;
hall = par(i, 2, fi.highpass(1, lowcut))
    : re.zita_rev1_stereo(predelayMs, 200, min(tone, 0.45 * ma.SR), decay, decay, 192000)
    : par(i, 2, flush);

process = _, _ <: par(i, 2, *(1 - mix)), (hall : par(i, 2, *(mix))) :> _, _;
