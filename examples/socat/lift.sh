#!/bin/sh
# Lifts what beat.sh has started: on the next bar, busier drums and a walking bass, under an opening filter.
set -e

socat -t 20 - "UNIX-CONNECT:${NOISE_SOCKET:-${TMPDIR:-/tmp}/krach-engine.sock}" <<'END'
{"cmd":"SetPattern","slot":"hat","quantize":[1,1],"pattern":{"op":"Warp","kind":"swing","amount":0.6,"grid":16,"child":{"op":"Mini","text":"[x x?0.3]*8","node":"hat"}}}
{"cmd":"SetPattern","slot":"kick","quantize":[1,1],"pattern":{"op":"Mini","text":"x(<3 5>,8)","node":"kick"}}
{"cmd":"SetPattern","slot":"bass","quantize":[1,1],"pattern":{"op":"Mini","text":"<[d2 [~ d2] f2 [a2 c2]] [bb1 [~ bb1] d2 [a1 c2]]>","node":"bass","legato":0.7}}
{"type":"set_automation","id":"open","label":"pad/cutoff","shape":"exp","lo":600,"hi":6000,"period_secs":10,"one_shot":true}
END
