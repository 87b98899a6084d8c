"""A short piece with sections. It plays the same live and into a file:

rabatz examples/song.py
rabatz examples/song.py --render song.wav
"""

from rabatz import kr, krp, krs


def bell():
    freq, gate = krs.control("freq"), krs.control("gate")
    clang = krs.sine(freq * 3.5) * krs.perc(1.0, gate) * 1.5
    return krs.sine(freq, clang) * krs.perc(2.5, gate) * 0.5


@kr.module
def kit(m):
    m.node("kick", gain=0.6) @ "x [~ x] ~ ~"
    m.node("snare", gain=0.35) @ "~ ~ x ~"
    m.node("hat", gain=0.25) @ (krp.hit() * 16).thin(0.3).swing(0.6, 16)


kr.tempo = 132
hall = kr.node("hall", lambda left, right: krs.reverb((left, right), room=0.7))
bells = kr.node("bells", bell, gain=0.35, voices=8)
bells >> (hall, 0.5)
tune = krp.seq("d5", "a4", "f5", None, "e5", "c5", None, "a4")

kr.play(bells, tune, quantize=1, from_zero=True)
kr.wait(4)

kr.instantiate(kit, "drums")
kr.node("bass", gain=0.4) @ "<d2 bb1 f2 c2>(3,8)"
bells @ tune.every(4, lambda p: p.reverse())
kr.wait(8)

kr.fade(kr.out, 0, bars=4)
kr.wait(4)
kr.remove(kr.out)
