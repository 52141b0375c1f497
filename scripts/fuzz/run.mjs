// Fuzzes the shim on patched expat against the shim on stock expat. Needs clang with libFuzzer.
// Usage: npm run fuzz -- [SECONDS | FILE]. A file, such as a find, is run once.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { digestFiles } from '../build/digest.mjs';
import { compile, expatLibrary, HOOKS, shimSources } from '../build/sources.mjs';
import { cacheDirectory, fromUser, root, run } from '../toolchain.mjs';
import { DICTIONARY, seeds } from './seeds.mjs';

const here = path.join(root, 'scripts', 'fuzz');
const directory = path.join(cacheDirectory, 'fuzz');
const FLAGS = ['-O1', '-g', '-fsanitize=address,undefined', '-fno-sanitize-recover=all'];
/** Comparisons are not traced: the dictionary has XML's keywords already. */
const COVERAGE = ['-fsanitize=fuzzer-no-link', '-fno-sanitize-coverage=trace-cmp'];

/** Each build is a shared library with hidden symbols, so that both fit into one process. */
function buildFuzzer() {
  const version =
    digestFiles(path.join(root, 'native')).slice(0, 8) + digestFiles(here).slice(0, 8);
  const program = path.join(directory, version, 'fuzzer');
  if (existsSync(program)) return program;

  const libraries = /** @type {const} */ (['tuned', 'stock']).map((flavour) => {
    const { flags, sources } = expatLibrary(flavour);
    const library = path.join(directory, version, flavour, `lib${flavour}.so`);
    const shared = [...COVERAGE, '-DEXPAT_SAX_FUZZING', '-fPIC', '-fvisibility=hidden'];
    const all = [...sources, ...shimSources(), path.join(here, 'trace.cc')];
    return compile(library, all, [...FLAGS, ...shared, ...flags], {
      compiler: 'clang',
      link: ['-shared'],
    });
  });
  const sources = [path.join(here, 'harness.cc'), ...HOOKS];
  const flags = [...FLAGS, '-fsanitize=fuzzer', ...expatLibrary('tuned').flags];
  return compile(program, sources, flags, { compiler: 'clang', link: libraries });
}

const [argument = '1200'] = process.argv.slice(2);
const fuzzer = buildFuzzer();
if (/^\d+$/.test(argument)) {
  const corpus = path.join(directory, 'corpus');
  mkdirSync(corpus, { recursive: true });
  seeds().forEach((seed, i) => writeFileSync(path.join(corpus, `seed-${i}`), seed));
  const words = DICTIONARY.map(
    (word) => `"${Buffer.from(word).toString('hex').replace(/../g, '\\x$&')}"\n`,
  );
  writeFileSync(path.join(directory, 'dictionary'), words.join(''));
  const options = [
    `-max_total_time=${argument}`,
    '-max_len=3000',
    '-timeout=20',
    '-dict=dictionary',
  ];
  // A find that is run again has its full stacks.
  const env = { ...process.env, ASAN_OPTIONS: 'malloc_context_size=0:quarantine_size_mb=16' };
  run(fuzzer, [...options, corpus], { cwd: directory, env });
} else {
  run(fuzzer, [fromUser(argument)]);
}
