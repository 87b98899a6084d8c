"""Seeded random graphs on which 32-bit and 64-bit arithmetic must agree.

A rounding error before a comparison or an index can change a result by any amount. So every signal
stays within ±1, and an operand at which an operator jumps gets an *exact* signal: a multiple of 1/32.
"""

import random
import string
from typing import NamedTuple

RATE = 48000


class Operand(NamedTuple):
    """A signal within ±1, times `scale`, plus `offset`."""

    exact: bool
    scale: float
    offset: float


def exact(scale=1.0, offset=0.0):
    return Operand(True, scale, offset)


def rough(scale=1.0, offset=0.0):
    return Operand(False, scale, offset)


class Recipe(NamedTuple):
    fields: dict
    gain: float  # brings the result to about ±1
    exact: bool


RECIPES = {}


def recipe(ops, *, gain=1.0, is_exact=False, **fields):
    """A field is an Operand, a tuple to choose from (None leaves it out), or a list of Operands."""
    RECIPES.update(dict.fromkeys(ops.split(), Recipe(fields, gain, is_exact)))


PITCH = exact(6000, 3000)  # negative at times, and a whole number of 256ths of the rate
recipe("add sub rsub mul min max absdiff hypot", gain=0.5, a=rough(), b=rough())
recipe("div rdiv", gain=1 / 32, a=exact(), b=exact())
recipe("mod rmod", is_exact=True, a=exact(2), b=exact())
recipe("pow fastpow", gain=0.25, a=rough(0.5, 1), b=rough(2))
recipe("atan2", gain=0.25, a=exact(1, 1 / 64), b=exact())
recipe("gt lt gte lte eq neq step gtp ltp gtep ltep eqp neqp and or xor", is_exact=True, a=exact(), b=exact())
recipe("not bool sign neg abs pass peek delta change", is_exact=True, a=exact())
recipe("fixdenorm fixnan isdenorm isnan", is_exact=True, a=exact())
recipe("bitand bitor bitxor", gain=1 / 64, is_exact=True, a=exact(48), b=exact(40))
recipe("bitshift", gain=1 / 256, is_exact=True, a=exact(24), b=exact(4))
recipe("bitnot", gain=1 / 64, is_exact=True, a=exact(48))
recipe("floor ceil trunc round fract", gain=0.25, is_exact=True, a=exact(4))
recipe("sin cos fastsin fastcos atan tanh asinh", gain=0.5, a=rough(4))
recipe("tan fasttan sinh cosh exp exp2 fastexp", gain=0.25, a=rough(1.25))
recipe("sqrt asin acos acosh atanh", gain=0.25, a=exact(2))
recipe("log log2 log10", gain=0.25, a=rough(1, 1.25))
recipe("mtof", gain=1 / 1024, a=rough(12, 69))
recipe("ftom", gain=1 / 128, a=exact(800, 700))
recipe("atodb", gain=1 / 256, a=exact())
recipe("dbtoa", gain=0.5, a=rough(12, -6))
recipe("degrees mstosamps", gain=1 / 64, a=rough())
recipe("radians sampstoms", a=rough(48))
recipe("phasewrap", gain=0.25, a=exact(16))
recipe("t60", a=exact(1 / 1024, 1 / 1024))
recipe("t60time", gain=128, a=exact())
recipe("constant", is_exact=True, value=(0.5, -0.75, 1))
recipe("samplerate", gain=1 / 65536, is_exact=True)
recipe("pi e twopi halfpi invpi degtorad sqrt2 sqrt1_2 ln2 ln10 log2e log10e phi", gain=0.125)
recipe("radtodeg", gain=1 / 64)
recipe("clamp", a=rough(2), lo=(rough(), None), hi=(rough(), None))
recipe("wrap fold", is_exact=True, a=exact(4), lo=(exact(0.25, -0.5), None), hi=(exact(0.25, 0.5), None))
recipe(
    "scale",
    gain=1 / 16,
    a=exact(),
    in_lo=(exact(), None),
    in_hi=(exact(), None),
    out_lo=(rough(), None),
    out_hi=(rough(), None),
)
recipe("smoothstep", a=exact(), edge0=exact(), edge1=exact())
recipe("mix", gain=0.5, a=rough(), b=rough(), t=rough())
recipe("interp", gain=0.5, a=rough(), b=rough(), t=rough(), mode=("linear", "cosine", None))
recipe("select", cond=exact(), a=rough(), b=rough())
recipe("selector", index=exact(4, 2), inputs=[rough()] * 3)
recipe("phasor sawosc triosc train", gain=0.25, is_exact=True, freq=PITCH)
recipe("pulseosc", is_exact=True, freq=PITCH, width=exact(0.5, 0.5))
recipe("sinosc", freq=exact(5000, 440))
recipe("noise")
recipe(
    "adsr",
    gate=(exact(), exact(1, 0.875), exact(1, 0.875)),
    attack=exact(0.125, 0.125),
    decay=exact(0.25, 0.25),
    sustain=(exact(0.5, 0.5), exact(0.5, 0.5), 0, 0.25, 1),
    release=exact(0.25, 0.25),
)
recipe("onepole smooth", a=rough(), coeff=rough(0.4, 0.5))
recipe("allpass", gain=0.25, a=rough(), coeff=rough(0.6))
recipe("dcblock", gain=0.5, a=rough())
recipe("slide", a=rough(), up=rough(4, 4), down=rough(8, 8))
recipe("biquad", gain=0.25, a=rough(), b0=rough(), b1=rough(), b2=rough(), a1=rough(0.4), a2=rough(0.3))
recipe(
    "svf", gain=0.25, a=rough(), freq=exact(14000, 12000), q=rough(0.5, 1), mode=("lp", "hp", "bp", "notch")
)
recipe("sample_hold latch", a=rough(), trig=exact())
recipe("accum", gain=1 / 16, is_exact=True, incr=exact(), reset=exact())
recipe("mulaccum", incr=rough(0.25, 0.7), reset=exact())
recipe("counter", gain=1 / 8, is_exact=True, trig=exact(), max=exact(4, 4))
recipe("rate_div", a=rough(), divisor=exact(4, 4))
recipe("elapsed", gain=1 / 256, is_exact=True)

# These take several nodes, so each has a method of Patch.
STRUCTURES = {
    "history": "history",
    "delay": "delay delay_read delay_write",
    "buffer": "buffer buf_read buf_write splat buf_size cycle wave lookup",
    "gate": "gate_route gate_out",
    "subgraph": "subgraph",
}
INTERPOLATIONS = ("none", "nearest", "linear", "cubic", None)


class Patch:
    """One graph or subgraph under construction."""

    def __init__(self, rng, inputs, params, depth=0):
        self.rng = rng
        self.depth = depth
        self.params = params
        self.nodes = []
        self.results = []
        self.control_nodes = []
        self.ids = set()
        self.inputs = inputs
        self.exact = list(params)
        self.rough = []
        self.lively = []  # exact signals that are sure to keep changing

    def new_id(self):
        """Random, because the order of ids decides between reads and writes."""
        while True:
            name = self.rng.choice(string.ascii_letters) + str(self.rng.randrange(1000))
            if name not in self.ids:
                self.ids.add(name)
                return name

    def node(self, op, id=None, **fields):
        id = id or self.new_id()
        self.nodes.append({"id": id, "op": op} | {k: v for k, v in fields.items() if v is not None})
        return id

    def signal(self, is_exact):
        pools = [self.lively, self.lively, self.exact] + ([] if is_exact else [self.rough] * 2)
        return self.rng.choice(self.rng.choice([pool for pool in pools if pool]))

    def fill(self, field):
        if isinstance(field, Operand):
            if self.rng.random() < 0.15:
                return self.rng.randint(-32, 32) / 32 * field.scale + field.offset
            value = self.signal(field.exact)
            value = self.node("mul", a=value, b=field.scale) if field.scale != 1 else value
            return self.node("add", a=value, b=field.offset) if field.offset else value
        if isinstance(field, tuple):
            return self.fill(self.rng.choice(field))
        return [self.fill(item) for item in field] if isinstance(field, list) else field

    def keep(self, what, value, gain=1.0, is_exact=False):
        """Makes a result an output, and a signal for later nodes."""
        bounded = self.node("clamp", a=self.node("mul", a=value, b=gain), lo=-1)
        self.results.append((what, bounded))
        if is_exact:
            steps = self.node("floor", a=self.node("mul", a=bounded, b=32))
            self.exact.append(self.node("mul", a=steps, b=1 / 32))
        else:
            self.rough.append(bounded)

    def add(self, what):
        if what in STRUCTURES:
            getattr(self, what)()
        else:
            fields, gain, is_exact = RECIPES[what]
            self.keep(what, self.node(what, **{k: self.fill(v) for k, v in fields.items()}), gain, is_exact)

    def history(self):
        total = self.new_id()
        last = self.node("history", input=total, init=self.fill((0.5, None)))
        older = self.node("history", input=last)
        self.node("mix", total, a=self.signal(False), b=self.rng.choice([last, older]), t=0.5)
        self.keep("history", older)

    def delay(self):
        line = self.node("delay", max_samples=self.fill((1, 2, 3, 8, 13, 40, None)))
        echo = self.node(
            "delay_read", delay=line, tap=self.fill(exact(8, 8)), interp=self.fill(INTERPOLATIONS)
        )
        for _ in range(self.fill((0, 1, 1, 1, 1, 2))):
            fed_back = self.node("mix", a=self.signal(False), b=echo, t=0.4)
            self.node("delay_write", delay=line, value=self.fill((fed_back, rough())))
        tap = self.node(
            "delay_read", delay=line, tap=self.fill(exact(20, 10)), interp=self.fill(INTERPOLATIONS)
        )
        self.keep("delay feedback", echo)
        self.keep("delay tap", tap, 0.25)

    def buffer(self):
        table = self.node(
            "buffer", size=self.fill((1, 2, 7, 16, 33)), fill=self.fill(("sine", "zeros", None))
        )
        for op in self.rng.sample(["buf_write", "buf_write", "splat"], self.rng.randrange(4)):
            self.node(op, buffer=table, index=self.fill(exact(12, 8)), value=self.fill(rough(0.25)))
        reads = {
            "buf_read": {"index": exact(12, 8), "interp": INTERPOLATIONS},
            "cycle": {"phase": exact(3)},
            "wave": {"phase": exact(1.5)},
            "lookup": {"index": exact(1, 0.5)},
            "buf_size": {},
        }
        for op in ["buf_read", *self.rng.sample(list(reads), 2)]:
            read = self.node(op, buffer=table, **{k: self.fill(v) for k, v in reads[op].items()})
            self.keep(op, read, 1 / 64 if op == "buf_size" else 0.125)

    def gate(self):
        count = self.rng.randint(1, 3)
        route = self.node("gate_route", a=self.fill(rough()), index=self.fill(exact(4, 1)), count=count)
        self.keep("gate_out", self.node("gate_out", gate=route, channel=self.rng.randint(1, count)))

    def subgraph(self):
        inner = Patch(self.rng, ["x", "y"], ["amount", "unset"], self.depth + 1)
        choices = [*RECIPES, *list(STRUCTURES)[:-1] * 5, *["subgraph"] * (30 if self.depth < 2 else 0)]
        graph = inner.finish([], self.rng.choices(choices, k=3))
        chosen = self.rng.choice(graph["outputs"])["id"]
        call = self.node(
            "subgraph",
            graph=graph,
            inputs={"x": self.signal(True), "y": self.fill(exact())},
            params={"amount": self.fill((0.25, *self.params))},
            output=self.fill((chosen, None)),
        )
        self.keep("subgraph", call)
        self.keep("subgraph output", f"{call}__{self.rng.choice(graph['outputs'])['id']}")

    def finish(self, slow, fast):
        """Builds the `slow` operators at the control rate, and then the `fast` ones."""
        if slow:
            self.keep("clock", self.node("sawosc", freq=RATE * 9 / 32), is_exact=True)
            self.lively = self.exact[-1:]
        for what in slow:
            self.add(what)
        self.control_nodes = [node["id"] for node in self.nodes]
        self.lively = self.inputs
        for what in fast:
            self.add(what)
        self.rng.shuffle(self.nodes)
        return {
            "name": "random",
            "inputs": [{"id": name} for name in self.inputs],
            "outputs": [
                {"id": f"{what.replace(' ', '_')}_{i}", "source": source}
                for i, (what, source) in enumerate(self.results)
            ],
            "params": [
                {"name": name, "min": -1, "max": 1, "default": self.rng.randint(-32, 32) / 32}
                for name in self.params
            ],
            "control_nodes": self.control_nodes,
            "nodes": self.nodes,
        }


def random_graphs(seed, count):
    """Each has two inputs and the params `p` and `q`. The first 12 use every recipe between them."""
    rng = random.Random(seed)
    deck = []
    for number in range(count):
        if len(deck) < 12:
            deck = rng.sample(list(RECIPES), len(RECIPES)) + deck
        fast = [deck.pop() for _ in range(12)] + list(STRUCTURES)
        rng.shuffle(fast)
        interval = rng.choice([0, 0, 1, 4, 12, 32])
        slow = rng.choices([*RECIPES, *list(STRUCTURES)[:-1] * 15], k=6) if interval else []
        graph = Patch(rng, ["left", "right"], ["p", "q"]).finish(slow, fast)
        yield graph | {"name": f"random_{seed}_{number}", "control_interval": interval}
