// Runs expat's own tests on the patched tree.
import { deepStrictEqual, match } from 'node:assert';
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { compile, expatLibrary, filesIn, HOOKS } from '../build/sources.mjs';
import { cacheDirectory, vendorDirectory } from '../toolchain.mjs';

/** These want names refused that the fifth edition allows. All else must pass. */
const OUTDATED = [
  'case 19', // of test_utf8_in_start_tags: U+0901 at the start of a name
  'test_long_utf8_character', // U+10000 in a name
  'test_utf8_in_start_tags',
];

const { flags, sources } = expatLibrary('tuned');
const tests = filesIn(path.join(vendorDirectory, 'expat', 'tests'), /\.c$/);
const program = path.join(cacheDirectory, 'expat-suite', 'runtests');
compile(program, [...sources, ...HOOKS, ...tests], [...flags, '-O1', '-DXML_TESTING']);

const { stdout, stderr } = spawnSync(program, { encoding: 'utf8', maxBuffer: Infinity });
match(stdout, /Checks: [1-9]\d{3}/, 'the suite did not run to its end');
const failures = `${stdout}\n${stderr}`.matchAll(/^FAIL.*?(case +\d+|test_\w+)/gm);
deepStrictEqual([...new Set(Array.from(failures, ([, name]) => name))].sort(), OUTDATED);
console.log(`${stdout.trim().split('\n').at(-1)}, all for names of the fifth edition`);
