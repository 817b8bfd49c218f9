import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';

/** V8's tag for cached code is a hash of its flags. */
function flagsAfter(code) {
  const script = `import v8 from 'node:v8'; ${code}; console.log(v8.cachedDataVersionTag()); process.exit()`;
  return execFileSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' });
}

// The command and the functions load the same files as these.
it.each(['dist/index.js', 'dist/sampler-worker.js', 'lib/cli/failures.ts', 'lib/pipeline/steps/index.ts'])(
  "%s turns off Maglev's escape analysis",
  (file) => {
    const guarded = flagsAfter("v8.setFlagsFromString('--no-maglev-escape-analysis')");
    expect(flagsAfter('')).not.toBe(guarded);
    expect(flagsAfter(`await import('${pathToFileURL(file)}')`)).toBe(guarded);
  },
);
