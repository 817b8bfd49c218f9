// Compiles each AssemblyScript kernel, NAME.as.ts, to NAME.wasm.ts beside it. The bytes are inlined in
// a module so that the source, the package and the Lambda bundles all load them the same way.
// A NAME.part.as.ts is only imported by a kernel.
import { globSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';

const FLAGS = ['-O3', '--converge', '--noAssert', '--runtime', 'stub', '--importMemory', '--enable', 'simd'];

export async function buildKernels(): Promise<void> {
  for (const source of globSync('lib/**/*.as.ts', { exclude: ['**/*.part.as.ts'] })) {
    let binary = '';
    const { error, stderr } = await asc.main([source, '--outFile', 'kernel.wasm', ...FLAGS], {
      writeFile: (_name, contents) => {
        binary = Buffer.from(contents).toString('base64');
      },
    });
    if (error) throw new Error(`${source}: ${stderr.toString()}`);
    writeFileSync(source.replace(/\.as\.ts$/, '.wasm.ts'), `export const binary: string = '${binary}';\n`);
  }
}

if (import.meta.main) await buildKernels();
