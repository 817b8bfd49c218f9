#!/usr/bin/env node
/** The installed command. It runs the bundle of `main.ts`, with the code that V8 compiled for it the last time. */

// Node's cached code for its own modules serves only until a V8 flag is set, so those that a run needs come first.
import 'node:crypto';
import 'node:stream';
import 'node:worker_threads';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import '../base/compiler-guard.ts';
import { codeCacheFor } from './code-cache.ts';

// The kernels are small and their calls are long, so a first, unoptimised version only loses time.
setFlagsFromString('--no-liftoff');

const url = new URL('./command.cjs', import.meta.url);
const source = readFileSync(url);
const cache = codeCacheFor(source, process.argv[2]);
const cachedData = cache?.read();
const script = new Script(`(function (require, bundleUrl) {${source}\n})`, {
  filename: fileURLToPath(url),
  cachedData,
});
// Node's own cache is made before a module runs, and so lacks nearly all of its functions.
if (cache && (!cachedData || script.cachedDataRejected))
  process.on('exit', (status) => status === 0 && cache.write(script.createCachedData()));
script.runInThisContext()(createRequire(url), url.href);
