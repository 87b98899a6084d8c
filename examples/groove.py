"""Deep house in A minor. While it plays, try:

bass["cutoff"] = 900
snare @ "~ x ~ [x x]"
pluck @ "<a4 c5 e5 g5>(5,16)"
kr.mute(drums)
kr.unmute()
"""

from rabatz import kr, krp, krs


def rubber():
    """A saw through a filter that each note flicks open, over a plain sine."""
    freq, gate = krs.control("freq", 55), krs.control("gate")
    cutoff = krs.control("cutoff", 300, 60, 4000)
    flick = krs.perc(0.45, gate, attack=0.003)
    growl = krs.lowpass(krs.saw(freq), cutoff * (1 + 5 * flick), q=2.2)
    return krs.tanh(0.9 * growl - 0.6 * krs.sine(freq)) * krs.adsr(0.004, 0.2, 0.7, 0.05, gate)


def tines():
    """An electric piano: one sine bends another's phase, less and less as the note rings."""
    freq, gate = krs.control("freq"), krs.control("gate")
    bite = krs.control("bite", 1.8, 0, 6)
    bend = (
        krs.sine(freq) * (0.5 + bite * krs.perc(1.2, gate)) + krs.sine(freq * 7) * krs.perc(0.2, gate) * 0.3
    )
    level = krs.perc(4, gate, attack=0.002) * krs.adsr(0.002, 0.1, 1, 0.12, gate)
    return krs.pan(krs.sine(freq, bend) * level * 0.3, 0.45 * krs.sine(3.1))


def pump(left, right):
    """Ducks at each note, as if the kick pushed it out of the way."""
    duck = 1 - 0.8 * krs.perc(0.9, krs.control("gate"), attack=0.008)
    return left * duck, right * duck


# Am9, Fmaj9, Dm9 and Em7, two bars each.
CHORDS = ("[g3,b3,c4,e4]", "[g3,a3,c4,e4]", "[f3,a3,c4,e4]", "[g3,b3,d4,e4]")
BASS_NOTES = (("a1", "a2", "g1"), ("f1", "f2", "c2"), ("d2", "d3", "f2"), ("e2", "b1", "g1"))
TUNE = (
    "~",
    "~ [~ e5] [g5 ~ ~ a5] [~ b5]",
    "[c6 ~ ~ a5] ~ ~ ~",
    "~ ~ [~ g5] [e5 ~ ~ g5]",
    "[a5 ~ ~ e5] ~ ~ ~",
    "~ [~ c5] [d5 ~ ~ e5] [~ a5]",
    "[g5 ~ ~ e5] [~ d5] ~ ~",
    "~ [~ b4] [d5 ~ ~ e5] [~ g5]",
)


def stabs(chord):
    return krp.mini("[x@3 x@2 ~@5 x@4 ~@2] [~@2 x ~@3 x@3 ~@3 x@2 ~@2]".replace("x", chord), legato=0.8)


def bassline(root, leap, turn):
    half = f"~ {root} [~ {root}] ~"
    return krp.mini(f"[{half} ~ {root} [~ {leap}] {root}] [{half} ~ {root} [~ {leap}] {turn}]", legato=0.8)


kr.tempo = 122

with kr.batch(quantize=1):
    kick = kr.node("drums/kick", gain=0.85, freq=55, decay=0.6)
    snare = kr.node("drums/snare", gain=0.75, decay=0.28, snap=0.8)
    hat = kr.node("drums/hat", gain=0.7)
    drums = kr["drums"]
    bass = kr.node("bass", rubber, gain=0.22)
    keys = kr.node("keys", tines, gain=0.3, voices=12)
    pad = kr.node("pad", gain=0.3, voices=12, attack=0.8)
    pluck = kr.node("pluck", gain=0.7, voices=6, decay=0.9)
    ducker = kr.node("ducker", pump)
    echo = kr.node("echo", "delay", mix=1, time=0.75 * 60 / 122, feedback=0.45, pingpong=1)
    hall = kr.node("hall", "reverb", mix=1, decay=3)

    pad >> ducker
    snare >> (hall, 0.3)
    keys >> (hall, 0.25)
    keys >> (echo, 0.2)
    pluck >> (echo, 0.55) >> (hall, 0.4)

    kick @ "<x*4!7 [x x x [~ x]]>"
    ducker @ "x*4"
    ghosts = krp.mini("~ [~ ~ ~ x] ~ <~ [~ ~ ~ x] ~ [~ x x x]>", gain=0.25)
    snare @ ("~ x ~ x" | ghosts).swing(0.57, 16)
    ticks = krp.mini("[x x ~ x]*4", gain=0.35, decay=0.06).thin(0.2)
    hat @ (ticks | krp.mini("[~ x]*4", decay=0.3)).swing(0.57, 16)

    pad @ krp.cat(*CHORDS).over(2)
    keys @ krp.cat(*map(stabs, CHORDS)).over(2).swing(0.57, 16)
    bass @ krp.cat(*(bassline(*notes) for notes in BASS_NOTES)).over(2).swing(0.57, 16)
    pluck @ krp.cat(*TUNE).swing(0.57, 16)

    bass @ ("cutoff", krp.tri(220, 520).over(16))
    kr.mod("pad/cutoff", krp.sine(900, 2600), bars=8)
