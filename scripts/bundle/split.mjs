// Gives each module to exactly one script, the core or a part, so that its state exists once.
import { PARTS } from './parts.mjs';

export const CORE = 'kindling';

/** The innermost folder wins. */
const FOLDERS = Object.entries(PARTS)
  .flatMap(([part, folders]) => folders.map((folder) => ({ part, prefix: `${folder}/` })))
  .sort((a, b) => b.prefix.length - a.prefix.length);

const partOf = (module) => FOLDERS.find(({ prefix }) => module.startsWith(prefix))?.part;

/**
 * `inputs` is the import graph of esbuild's metafile. Gives the script that owns each module and, for each script, its
 * doors: the modules of it that other scripts import.
 */
export function split(inputs, entry) {
  const importsOf = (module) => inputs[module].imports.filter(({ external }) => !external);
  const inCore = new Set([entry]);
  for (const module of inCore) {
    for (const { path, kind } of importsOf(module)) {
      if (kind === 'import-statement' || partOf(path) === undefined) inCore.add(path);
    }
  }

  const ownerOf = (module) => (inCore.has(module) ? CORE : (partOf(module) ?? CORE));
  const doors = new Map([CORE, ...Object.keys(PARTS)].map((script) => [script, new Set()]));
  doors.get(CORE).add(entry);
  for (const module of Object.keys(inputs)) {
    for (const { path } of importsOf(module)) {
      if (ownerOf(path) !== ownerOf(module)) doors.get(ownerOf(path)).add(path);
    }
  }

  for (const [part, modules] of doors) {
    if (modules.size === 0) throw new Error(`The part ${part} is empty, as the core imports it statically.`);
  }
  return { ownerOf, doors };
}
