/** Compiled code from earlier runs. It lies in the folder of Node's own compile cache, and obeys its variables. */
import { readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import module from 'node:module';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';

export interface CodeCache {
  read(): Buffer | undefined;
  write(code: Buffer): void;
}

/** Each command has its own, since each calls other functions. Node 20 has no such folder. */
export function codeCacheFor(source: Buffer, command = ''): CodeCache | undefined {
  module.enableCompileCache?.();
  const folder = module.getCompileCacheDir?.();
  if (!folder || !/^[a-z]{1,12}$/.test(command)) return undefined;
  const path = join(folder, `seedwise-${command}`);
  // V8 checks only the source's length, and would run damaged code.
  const checksumOf = (code: Buffer): number => crc32(code, crc32(source));
  return {
    read() {
      try {
        if (process.getuid && statSync(path).uid !== process.getuid()) return undefined;
        const file = readFileSync(path);
        const code = file.subarray(8);
        return file.readDoubleLE() === checksumOf(code) ? code : undefined;
      } catch {
        return undefined;
      }
    },
    write(code) {
      const draft = `${path}.${process.pid}`;
      const header = Buffer.alloc(8);
      header.writeDoubleLE(checksumOf(code));
      try {
        writeFileSync(draft, Buffer.concat([header, code]), { flag: 'wx', mode: 0o600 });
        renameSync(draft, path);
      } catch {
        // A run needs no cache, so a full or read-only disk is no failure.
        rmSync(draft, { force: true });
      }
    },
  };
}
