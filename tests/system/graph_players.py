"""Plays a graph outside the daemon: in gen-dsp's simulator, as exported C++, and through play_graph.

Each plays INPUTS, sets the params to LATER on frame CHANGE, and returns one row for each output.
"""

import os
import subprocess

import numpy as np
from gen_dsp.graph import Graph
from gen_dsp.graph.simulate import simulate
from random_graphs import RATE

FRAMES = 192
CHANGE = 96  # a multiple of every control interval in use: the simulator ticks at the start of each call
LATER = {"p": 0.375, "q": -0.8125}
_frame = np.arange(FRAMES)
INPUTS = np.array([(_frame * 11 % 65 - 32) / 32, (_frame // 3 * 7 % 17 - 8) / 8], dtype=np.float32)

# It plays in uneven blocks, and twice with a reset between, of which only the second counts.
DRIVER = """
#include <algorithm>
#include <cstdio>
#include <vector>

#define PLAY(name) play(name##_create, name##_set_param, name##_perform, name##_reset, name##_destroy, \\
                        name##_num_outputs())

static float input[2][FRAMES];

template <typename Create, typename Set, typename Perform, typename Reset, typename Destroy>
void play(Create create, Set set, Perform perform, Reset reset, Destroy destroy, int channels) {
    auto* self = create(RATE);
    std::vector<float> output(channels * FRAMES);
    std::vector<float*> outs(channels);
    for (int end : {FRAMES - 5, FRAMES}) {
        reset(self);
        for (int at = 0, size = 1; at < end; size = size * 5 % 37) {
            if (at == CHANGE) {
                set(self, 0, LATER_P);
                set(self, 1, LATER_Q);
            }
            const int frames = std::min(size, (at < CHANGE ? CHANGE : end) - at);
            const float* ins[] = {input[0] + at, input[1] + at};
            for (int channel = 0; channel < channels; ++channel)
                outs[channel] = &output[channel * FRAMES + at];
            perform(self, ins, outs.data(), frames);
            at += frames;
        }
    }
    destroy(self);
    std::fwrite(output.data(), sizeof(float), output.size(), stdout);
}

int main() {
    if (std::fread(input, sizeof input, 1, stdin) != 1)
        return 1;
    CALLS
}
"""


def run(command, stdin=b""):
    done = subprocess.run(list(map(str, command)), input=stdin, capture_output=True, timeout=600)
    assert done.returncode == 0, done.stderr.decode(errors="replace")[:4000]
    return done.stdout


def rows(data):
    return np.frombuffer(data, np.float32).reshape(-1, FRAMES)


def simulated(graph):
    model = Graph.model_validate(graph)
    names = [port.id for port in model.inputs]
    first = simulate(model, dict(zip(names, INPUTS[:, :CHANGE], strict=True)), sample_rate=RATE)
    rest = simulate(model, dict(zip(names, INPUTS[:, CHANGE:], strict=True)), params=LATER, state=first.state)
    return np.hstack([list(first.outputs.values()), list(rest.outputs.values())])


def build(folder, source, *flags):
    """Compiles C++ with no warnings allowed, and traps on undefined behaviour."""
    (folder / "program.cpp").write_text(source)
    strict = ["-std=c++17", "-Wall", "-Wextra", "-Wpedantic", "-Werror"]
    checks = ["-fsanitize=undefined,float-cast-overflow", "-fsanitize-undefined-trap-on-error"]
    # Checks of every member's address would take most of the time.
    checks += ["-fno-sanitize=null,alignment,pointer-overflow,vptr,object-size"]
    compiler = os.environ.get("CXX", "c++")
    run([compiler, *strict, *checks, *flags, folder / "program.cpp", "-o", folder / "program"])
    return folder / "program"


def exported(folder, graphs, sources):
    """Builds all the graphs' sources into one program."""
    driver = DRIVER.replace("CALLS", "".join(f"PLAY({graph['name']});" for graph in graphs))
    figures = {"FRAMES": FRAMES, "CHANGE": CHANGE, "RATE": RATE, "LATER_P": LATER["p"], "LATER_Q": LATER["q"]}
    program = build(folder, "".join(sources) + driver, *(f"-D{k}={v}" for k, v in figures.items()))
    samples = rows(run([program], INPUTS.tobytes()))
    return np.split(samples, np.cumsum([len(graph["outputs"]) for graph in graphs])[:-1])


def played(program, path, *, passes, lanes=1):
    arguments = [path, int(passes), lanes, FRAMES, CHANGE, *LATER.values()]
    return rows(run([program, *arguments], INPUTS.tobytes()))


def differences(graph, actual, expected, tolerance=1e-4):
    """Names each output that differs, with the first frame on which it does."""
    wrong = ~(np.abs(actual - expected) <= tolerance)
    return [
        f"{graph['name']}.{port['id']}[{(at := row.argmax())}]: {got[at]} for {wanted[at]}"
        for port, row, got, wanted in zip(graph["outputs"], wrong, actual, expected, strict=True)
        if row.any()
    ]
