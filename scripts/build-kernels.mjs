// Compiles the AssemblyScript kernels into a JavaScript module, which the bundle and the tests import.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const sources = `${root}sql/columnar/wasm/assembly`;
const output = `${root}sql/columnar/wasm/binary.generated.js`;
const cache = `${root}node_modules/.cache/kindling-kernels`;

// The memory's limits match `instantiateKernels`.
const FLAGS = [
  ...['--optimizeLevel', '3', '--shrinkLevel', '0', '--noAssert', '--runtime', 'stub', '--enable', 'simd,threads'],
  ...['--importMemory', '--noExportMemory', '--sharedMemory', '--initialMemory', '16', '--maximumMemory', '32767'],
  // Keeps the functions' names, for profiles.
  '--debug',
];

function fingerprint() {
  const { version } = createRequire(import.meta.url)('assemblyscript/package.json');
  const hash = createHash('sha256').update(`${version} ${FLAGS}`);
  const names = readdirSync(sources, { recursive: true }).filter((name) => name.endsWith('.ts'));
  for (const name of names.sort()) hash.update(readFileSync(`${sources}/${name}`));
  return hash.digest('hex');
}

async function compile() {
  const { main } = await import('assemblyscript/asc');
  let binary;
  const { error, stderr } = await main(['index.ts', '--baseDir', sources, '--outFile', 'kernels.wasm', ...FLAGS], {
    writeFile: (_name, contents) => {
      binary = contents;
    },
  });
  if (error) throw new Error(`The WebAssembly kernels do not compile:\n${stderr}`, { cause: error });
  return binary;
}

function writeAtomically(path, contents) {
  writeFileSync(`${path}.${process.pid}`, contents);
  renameSync(`${path}.${process.pid}`, path);
}

/** Compiling takes seconds, so a binary is kept for as long as its sources stay the same. */
export async function buildKernels() {
  const cached = `${cache}/${fingerprint()}.wasm`;
  if (!existsSync(cached)) {
    mkdirSync(cache, { recursive: true });
    writeAtomically(cached, await compile());
  }
  writeAtomically(output, `export const KERNELS_BASE64 = '${readFileSync(cached, 'base64')}';\n`);
}
