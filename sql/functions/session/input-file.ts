// The file that this thread's task is reading. A batch passes through its pipeline before the scan goes on.
import { uriOf } from '../../../packages/storage/paths.ts';

let path = '';
let uri: string | undefined = '';

/** Empty outside a scan of files. */
export function inputFile(): string {
  uri ??= uriOf(path);
  return uri;
}

export function setInputFile(newPath: string): void {
  path = newPath;
  uri = newPath === '' ? '' : undefined;
}
