#!/bin/sh
# Builds a broken beat on a running engine, a line at a time. Each line works by itself in a terminal too.
set -e
send() { socat -t 20 - "UNIX-CONNECT:${NOISE_SOCKET:-${TMPDIR:-/tmp}/krach-engine.sock}"; }

# Adds a bundled instrument under its own name, and plugs it into the output. Usage: instrument NAME GAIN VOICES
instrument() {
    echo '{"type":"add_node","id":"'"$1"'","type_id":"faust:'"$1"'","voices":'"$3"'}' | send
    echo '{"type":"connect","from_node":"'"$1"'","from_port":"out","to_node":"out","to_port":"in","gain":'"$2"'}' | send
}

echo '{"cmd":"HushAll"}' | send
echo '{"cmd":"SetBpm","bpm":92}' | send
echo '{"type":"load_graph","nodes":[{"id":"out","type_id":"dac"}]}' | send
instrument kick 0.55 1
instrument snare 0.4 2
instrument hat 0.25 2
instrument bass 0.35 1
instrument pad 0.2 12

echo '{"cmd":"SetPattern","slot":"kick","pattern":{"op":"Mini","text":"[x ~ ~ x] ~ [~ x] <~ [~ x ~ ~]>","node":"kick"}}' | send
echo '{"cmd":"SetPattern","slot":"snare","pattern":{"op":"Mini","text":"~ x ~ x","node":"snare"}}' | send
echo '{"cmd":"SetPattern","slot":"hat","pattern":{"op":"Mini","text":"x!7 <x [x x]>","node":"hat"}}' | send
echo '{"cmd":"SetPattern","slot":"bass","pattern":{"op":"Mini","text":"<[d2@3 d2@5 ~@2 c2@6] [bb1@3 bb1@7 a1@6]>","node":"bass","legato":0.8}}' | send
echo '{"cmd":"SetPattern","slot":"pad","pattern":{"op":"Mini","text":"<[f3,a3,c4,e4] [f3,a3,bb3,d4]>","node":"pad"}}' | send
