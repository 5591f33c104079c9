// Loads the core with V8's cache of its compiled code, which Node 20 does not do for modules, and each part when it is
// first asked for. A cache that another version of V8 made is ignored.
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

const requirePackage = createRequire(filename);
const isOurs = (specifier) => specifier.startsWith('part:');
const requireAny = (specifier) => (isOurs(specifier) ? ourModule(specifier) : requirePackage(specifier));
const importAny = async (specifier) => (isOurs(specifier) ? ourModule(specifier) : import(specifier));

/** Gives a function for each module of the script that other scripts import, which runs it. */
function doorsOf(compiled) {
  const bundle = { exports: {} };
  compiled.runInThisContext()(bundle, requireAny, importAny, pathToFileURL(filename).href);
  return bundle.exports;
}

const doors = { kindling: doorsOf(script) };
const modules = {};

function ourModule(specifier) {
  const [, part, module] = specifier.split(':');
  if (doors[part] === undefined) {
    const file = join(dirname(filename), `${part}.script`);
    doors[part] = doorsOf(new Script(readFileSync(file, 'latin1'), { filename: file }));
  }
  modules[module] ??= { ...doors[part][module]() };
  return modules[module];
}

export const { ENTRIES } = ourModule('part:kindling:packages/entry/entries.ts');
