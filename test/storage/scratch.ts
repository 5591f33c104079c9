// A folder for one test file's files, removed when its tests end.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

export function scratchFolder() {
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'kindling-files-')));
  afterAll(() => fs.rmSync(root, { recursive: true, force: true }));
  let count = 0;

  /** A path that nothing has used. */
  const fresh = (name = 'data') => join(root, `${++count}`, name);

  function put(path, content) {
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, content);
    return path;
  }

  return {
    fresh,
    put,
    file: (name, content) => put(fresh(name), content),
    /** A new folder with these files. */
    folder(files) {
      const folder = fresh();
      for (const [name, content] of Object.entries(files)) put(join(folder, name), content);
      return folder;
    },
  };
}

/** Every file below a folder, hidden ones too. */
export const filesIn = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => fs.statSync(join(folder, name)).isFile())
    .sort();
