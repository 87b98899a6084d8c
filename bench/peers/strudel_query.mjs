// Times Strudel's queries as bench/pattern_query.cpp times ours, and prints the result as JSON.
// Run it from a folder where `npm install @strudel/core@1.2.2 @strudel/mini@1.2.2` has been run:
//     node strudel_query.mjs TEXT SECONDS [QUERIES_A_CYCLE]

import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [text, seconds, queriesInCycle = 1] = process.argv.slice(2);
if (!(seconds > 0)) {
  console.error("usage: node strudel_query.mjs TEXT SECONDS [QUERIES_A_CYCLE]");
  process.exit(1);
}

// Strudel prints a greeting as it loads, and standard output is for the result alone.
console.log = () => {};
const { resolve } = createRequire(join(process.cwd(), "package.json"));
const load = (name) => import(pathToFileURL(resolve(name)));
const { Fraction } = await load("@strudel/core");
const { mini } = await load("@strudel/mini");

const compileStart = performance.now();
const pattern = mini(text);
const compileSeconds = (performance.now() - compileStart) / 1000;

function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

function timeQueries(limit) {
  const result = { onsets: 0, queries: 0, seconds: 0 };
  let from = Fraction(0);
  for (const start = cpuSeconds(); result.seconds < limit; ) {
    const to = Fraction(++result.queries).div(Number(queriesInCycle));
    for (const event of pattern.queryArc(from, to)) {
      if (event.hasOnset()) result.onsets += 1;
    }
    from = to;
    result.seconds = cpuSeconds() - start;
  }
  return result;
}

// The first run lets the JavaScript compiler warm up.
timeQueries(Math.min(Number(seconds), 1));
const result = timeQueries(Number(seconds));
result.onsets_per_second = Math.round(result.onsets / result.seconds);
result.compile_seconds = compileSeconds;
process.stdout.write(`${JSON.stringify(result)}\n`);
