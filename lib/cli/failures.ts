import { errorCode, InputError } from '../base/errors.ts';
import { Interrupted } from './interrupt.ts';

const SYSTEM_PROBLEMS: Record<string, string> = {
  ENOSPC: 'The disk is full',
  EDQUOT: 'The disk quota is used up',
  EFBIG: 'A file is larger than the system allows',
  EROFS: 'The disk is read-only',
  EACCES: 'Permission was denied',
  EPERM: 'Permission was denied',
  EMFILE: 'Too many files are open',
  EIO: 'The disk failed to read or write',
};

const OUT_OF_MEMORY = /allocation failed|out of memory|Unable to grow|Maximum memory size/i;

/** What to tell the user, in one line, and the exit status. */
export function describeFailure(error: unknown): { message: string; status: number } {
  if (error instanceof InputError) return { message: error.message, status: 2 };
  if (error instanceof Interrupted) return { message: error.message, status: error.exitStatus };
  const message = error instanceof Error ? error.message : String(error);
  const problem = SYSTEM_PROBLEMS[errorCode(error) ?? ''];
  if (problem) return { message: `${problem} (${message}). Earlier results are unchanged.`, status: 1 };
  if (OUT_OF_MEMORY.test(message)) {
    return { message: `The machine ran out of memory (${message}). Try a lower --memory.`, status: 1 };
  }
  return { message, status: 1 };
}
