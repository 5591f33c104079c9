// Loads the bundle with V8's cache of its compiled code, which Node 20 does not do for modules. A cache that another
// version of V8 made is ignored.
import { createRequire } from 'node:module';

// Importing a built-in as an ES module would also load all that it loads on demand.
const { existsSync, readFileSync } = process.getBuiltinModule('node:fs');
const { dirname, join } = process.getBuiltinModule('node:path');
const { fileURLToPath, pathToFileURL } = process.getBuiltinModule('node:url');
const { isMainThread } = process.getBuiltinModule('node:worker_threads');
const { Script } = process.getBuiltinModule('node:vm');

/** A user's bundler may have copied this module elsewhere. The package must then be installed for their program. */
function findBundle() {
  const here = import.meta.url === undefined ? __filename : fileURLToPath(import.meta.url);
  const beside = join(dirname(here), 'kindling.script');
  if (existsSync(beside)) return beside;
  const manifest = createRequire(here).resolve('kindling/package.json', { paths: [dirname(here), process.cwd()] });
  return join(dirname(manifest), 'dist', 'kindling.script');
}

const filename = findBundle();
export const cacheFile = `${filename}.${isMainThread ? 'driver' : 'thread'}.cache`;
const cachedData = existsSync(cacheFile) ? readFileSync(cacheFile) : undefined;
export const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData });
const run = script.runInThisContext();
const bundle = { exports: {} };
run(bundle, createRequire(filename), (specifier) => import(specifier), pathToFileURL(filename).href);

export const { ENTRIES } = bundle.exports;
