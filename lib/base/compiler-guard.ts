/**
 * Importing this turns off escape analysis in V8's Maglev compiler, for the whole process.
 *
 * In Node 24, a function that Maglev compiles in the middle of a long loop, and that then deoptimises at an
 * object literal with a fractional field, can leave two objects sharing that number. Building the second then
 * changes the first. Masses, limits and bounds are all passed in such objects, so this could silently void a
 * certificate, and no way of writing the functions is known to be safe. Earlier versions of V8 lack the flag.
 */
import { setFlagsFromString } from 'node:v8';

const FIRST_AFFECTED_V8 = 13;

if (Number.parseInt(process.versions.v8, 10) >= FIRST_AFFECTED_V8)
  setFlagsFromString('--no-maglev-escape-analysis');
