/** Compiled code from earlier runs. It shares a folder with Node's own compile cache, and obeys its variables. */
import { lstatSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import module from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';

export interface CodeCache {
  read(): Buffer | undefined;
  write(code: Buffer): void;
}

/** Node runs whatever code its cache holds, and its usual folder belongs to whoever made it first. */
function privateFolder(): string | undefined {
  const user = process.getuid?.();
  const folder = join(tmpdir(), `seedwise-code-${user ?? 'cache'}`);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const { uid, mode } = lstatSync(folder);
    // On Windows, each user has a temporary folder of their own.
    return user === undefined || (uid === user && (mode & 0o077) === 0) ? folder : undefined;
  } catch {
    return undefined;
  }
}

/** Node 20 has no compile cache. */
function cacheFolder(): string | undefined {
  if (!module.enableCompileCache) return undefined;
  const folder = module.getCompileCacheDir() ?? privateFolder();
  if (folder) module.enableCompileCache(folder);
  return module.getCompileCacheDir();
}

/** Each command has its own, since each calls other functions. */
export function codeCacheFor(source: Buffer, command = ''): CodeCache | undefined {
  const folder = cacheFolder();
  if (!folder || !/^[a-z]{1,12}$/.test(command)) return undefined;
  const path = join(folder, `seedwise-${command}`);
  // V8 checks only the source's length, and would run damaged code.
  const checksumOf = (code: Buffer): number => crc32(code, crc32(source));
  return {
    read() {
      try {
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
