// Writes .bundles/NAME.zip for each handler in functions/, as serverless.yml expects them.
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build } from 'esbuild';
import { zipSync } from 'fflate';
import { buildKernels } from './build-kernels.ts';

/** A fixed date, so that unchanged code gives the same zip and is not deployed again. */
const ENTRY = { mtime: new Date(2020, 0, 1), level: 3, os: 3, attrs: 0o644 << 16 } as const;

/** These touch no run's work files, so a change to them alone leaves the stamp, and the runs, as they are. */
const OUTSIDE_RUNS = ['allocate', 'api', 'convert', 'coordinate', 'quote', 'refit'];

type Files = Record<string, Uint8Array>;

async function bundle(name: string, entryPoint: string): Promise<{ files: Files; inputs: string[] }> {
  const { outputFiles, metafile } = await build({
    entryPoints: { [name]: entryPoint },
    outdir: '.bundles',
    // A cold start then parses only the readers that it uses.
    splitting: true,
    bundle: true,
    platform: 'node',
    target: 'node24',
    format: 'esm',
    mainFields: ['module', 'main'],
    // Names are kept: errors are told apart by them, and stack traces are read in the logs.
    minifyWhitespace: true,
    minifySyntax: true,
    define: { 'process.env.NODE_ENV': '"production"' },
    // CommonJS packages need `require` for Node's own modules.
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
    write: false,
    metafile: true,
    logLevel: 'warning',
  });
  const files = Object.fromEntries(outputFiles.map(({ path, contents }) => [basename(path), contents]));
  return { files, inputs: Object.keys(metafile.inputs) };
}

await buildKernels();
mkdirSync('.bundles', { recursive: true });
const worker = await bundle('sampler-worker', 'lib/runtime/sampler-worker.ts');
const learner = await bundle('learner', 'lib/learn/threads/learner.ts');
const bundles = new Map<string, Files>();
for (const file of readdirSync('functions').sort()) {
  const { files, inputs } = await bundle('index', `functions/${file}`);
  const usesThreads = inputs.includes('lib/runtime/sampler-pool.ts');
  const learns = inputs.includes('lib/learn/threads/pool-crew.ts');
  bundles.set(basename(file, '.ts'), {
    ...files,
    ...(usesThreads && worker.files),
    ...(learns && learner.files),
  });
}

function stampOf(names: string[]): Uint8Array {
  const digest = createHash('sha256');
  for (const name of names)
    for (const bytes of Object.values(bundles.get(name) as Files)) digest.update(bytes);
  return Buffer.from(digest.digest('hex').slice(0, 16));
}

const runStamp = stampOf([...bundles.keys()].filter((name) => !OUTSIDE_RUNS.includes(name)));
for (const [name, files] of bundles) {
  // These jobs' work files are their own, and so is the stamp that keeps other code out of them.
  const stamp = ['allocate', 'convert', 'quote', 'refit'].includes(name) ? stampOf([name]) : runStamp;
  const added = { 'package.json': Buffer.from('{"type": "module"}\n'), stamp };
  writeFileSync(`.bundles/${name}.zip`, zipSync({ ...files, ...added }, ENTRY));
}
