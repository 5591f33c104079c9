// The compiler's view of the RDD API.
import { spawnSync } from 'node:child_process';

test('records are inferred, and pair methods type-check on pair RDDs only', () => {
  const flags = '--ignoreConfig --noEmit --strict --target es2023 --lib es2023,esnext.disposable --module nodenext';
  const command = `npx --no-install tsc ${flags} --types node --skipLibCheck --allowImportingTsExtensions`;
  const { stdout, status } = spawnSync(`${command} test/core/fixtures/typed-program.ts`, {
    shell: true,
    encoding: 'utf8',
  });
  expect([stdout, status]).toEqual(['', 0]);
});
