// Lets Node run the user's TypeScript files, which are compiled one by one and not type-checked.
import { statSync } from 'node:fs';
import { requireNow } from '../../closure/references.ts';

export const isTypeScript = (file: string): boolean => /\.[cm]?ts$/.test(file);

/** The file meant by `path`, which TypeScript lets one write with `.js` for `.ts`, or with no extension. */
export function findSourceFile(path: string): string | undefined {
  const endings = ['.ts', '.js', '/index.ts', '/index.js'];
  const candidates = [path, path.replace(/\.([cm]?)js$/, '.$1ts'), ...endings.map((ending) => path + ending)];
  return candidates.find(isFile);
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The result ends with its source map. */
export function toJavaScript(source: string, file: string): string {
  const { transformSync } = requireNow<typeof import('@swc/wasm-typescript')>('@swc/wasm-typescript');
  try {
    const transform = {
      noEmptyExport: true,
      importExportAssignConfig: file.endsWith('.cts') ? 'Classic' : 'NodeNext',
    } as const;
    const { code, map = '' } = transformSync(source, { filename: file, mode: 'transform', sourceMap: true, transform });
    return `${code}\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString('base64')}\n`;
  } catch (fault) {
    const { message, startLine, snippet = '' } = fault as { message: string; startLine?: number; snippet?: string };
    throw new SyntaxError(`${file}:${startLine}: ${message}\n${snippet}`);
  }
}
