// Builds the package in dist/: the command, the library, the threads' code and the declarations.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type BuildOptions, build, type Metafile, type Plugin } from 'esbuild';
import manifest from '../package.json' with { type: 'json' };
import { buildKernels } from './build-kernels.ts';

/** Every run loads these, and one file loads much faster than their hundreds. The rest load on demand. */
const BUNDLED = ['commander', 'csv-parse', 'fastest-levenshtein', 'flatqueue', 'p-map', 'zod'];

/** These are ES modules only, which Node 20 cannot `require`, so the command holds a copy. */
const NOT_REQUIRABLE = ['hyparquet', 'hyparquet-compressors'];

/** Zod's `z` holds its messages in every language, so they cannot be shaken out. Ours are in English. */
const englishOnly: Plugin = {
  name: 'english-only',
  setup(bundler) {
    bundler.onLoad({ filter: /zod[\\/]v4[\\/]locales[\\/]index\.js$/ }, () => ({
      contents: "export { default as en } from './en.js';",
    }));
  },
};

const shared = {
  bundle: true,
  platform: 'node',
  target: 'node20.15',
  format: 'esm',
  mainFields: ['module', 'main'],
  outdir: 'dist',
  metafile: true,
  logLevel: 'warning',
  define: { 'process.env.NODE_ENV': '"production"' },
  external: Object.keys(manifest.dependencies).filter((name) => !BUNDLED.includes(name)),
  plugins: [englishOnly],
} satisfies BuildOptions;

/** The licences of the code that was copied into the bundles. */
function writeNotices(inputs: Metafile['inputs']): void {
  const folders = Object.keys(inputs).flatMap(
    (path) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [],
  );
  const notices = [...new Set(folders)].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, 'utf8') : ''}`;
  });
  writeFileSync('dist/THIRD-PARTY-NOTICES.txt', notices.join(`\n${'-'.repeat(80)}\n`));
}

await buildKernels();
rmSync('dist', { recursive: true, force: true });
// Chunks stay in one folder, since the pool looks for the thread's file beside its own.
const library = await build({
  ...shared,
  entryPoints: ['lib/index.ts'],
  splitting: true,
  // CommonJS packages need `require` for Node's own modules.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
});
// The command is one file, whose parts are set up as they are needed. Seventy chunks take far longer to load.
const command = await build({
  ...shared,
  entryPoints: { command: 'lib/cli/main.ts' },
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
  external: shared.external.filter((name) => !NOT_REQUIRABLE.includes(name)),
  supported: { 'dynamic-import': false },
  // `lib/cli/launch.ts` gives it this.
  define: { ...shared.define, 'import.meta.url': 'bundleUrl' },
  banner: { js: "'use strict';" },
});
await build({
  ...shared,
  entryPoints: {
    cli: 'lib/cli/launch.ts',
    'sampler-worker': 'lib/runtime/sampler-worker.ts',
    learner: 'lib/learn/threads/learner.ts',
  },
});
writeNotices({ ...library.metafile.inputs, ...command.metafile.inputs });
// Checking types is `npm run typecheck`'s job.
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'scripts/tsconfig.types.json'], {
  stdio: 'inherit',
});
