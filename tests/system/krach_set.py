"""A set for krach's client. It plays one part for each line of input, and then prints the part's name."""

import krach.dsp as krs
from krach.repl import connect


def organ():
    freq = krs.control("freq", 220.0, 20.0, 4000.0)
    return krs.sine_osc(freq) * krs.adsr(0.005, 0.01, 1.0, 0.02, krs.control("gate", 0.0, 0.0, 1.0))


def organ_with_a_stop():
    freq = krs.control("freq", 220.0, 20.0, 4000.0) * krs.control("ratio", 1.0, 1.0, 4.0)
    return krs.sine_osc(freq) * krs.adsr(0.005, 0.01, 1.0, 0.02, krs.control("gate", 0.0, 0.0, 1.0))


def tick():
    return krs.control("gate", 0.0, 0.0, 1.0)


def slap(signal):
    return krs.delay(signal, 6000)


def drone():
    return krs.sine_osc(krs.control("freq", 300.0, 20.0, 4000.0))


def sketch():
    krs.control("unused", 0.0, 0.0, 1.0)
    return krs.round_(krs.control("level", 0.0, -4.0, 4.0)) / 4


def parts(kr):
    kr.node("bass", organ, gain=0.5) @ kr.seq("A3", "E4")
    yield "melody"

    kr.hush("bass")
    chord = kr.note("A4", "C5", "E5")
    kr.node("keys/pad", organ, gain=0.6, count=3) @ chord
    kr.save("chord")
    yield "chord"

    kr.hush("keys")
    kr.node("tick", tick, gain=0.5)
    kr.play("tick", kr.hit() * 8, swing=0.75)
    yield "swing"

    kr["tick"] >> (kr.node("slap", slap, gain=0.5), 0.25)
    kr.play("tick", kr.hit())
    yield "send"

    kr.remove("tick")
    kr.node("drone", drone, gain=0.5)
    kr.mod("drone/freq", kr.mod_square(300, 700))
    yield "pattern modulation"

    kr.hush("drone/freq")
    kr.set("drone/freq", 1000)
    kr.mod("drone/gain", "tri", lo=0.1, hi=0.5)
    yield "shape modulation"

    kr.fade("drone", 0.0, bars=1)
    yield "fade"

    kr.recall("chord")
    kr.hush("bass")
    yield "scene"

    kr.node("keys/pad", organ_with_a_stop, gain=0.6, count=3) @ chord
    kr.set("keys/pad/ratio", 2)
    yield "redefinition"

    kr.stop()
    yield "stop"

    with kr.batch():
        kr.node("sketch", sketch, gain=1.0)
        kr.set("sketch/level", 2.6)
    kr.set("sketch/unused", 1)
    kr.pull()
    yield "sketch"


if __name__ == "__main__":
    performance = parts(connect(bpm=240, master=1.0))
    print("connected", flush=True)
    while input() == "next":
        print(next(performance), flush=True)
