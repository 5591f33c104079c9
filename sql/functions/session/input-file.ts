// The file that this thread's task is reading. A batch passes through its pipeline before the scan goes on.
let current = '';

/** Empty outside a scan of files. */
export const inputFile = (): string => current;

export function setInputFile(uri: string): void {
  current = uri;
}
