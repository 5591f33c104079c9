// The types of DataFrames and of `F`, and what is generated from them.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { functions as F } from 'kindling';
import * as special from '../../sql/api/functions/special-functions.ts';

test('row types follow the operations, and wrong names do not compile', () => {
  const { stdout, status } = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'test/api/typing'], {
    encoding: 'utf8',
  });
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 });
});

test('every function has a signature (if not, run: npm run generate)', () => {
  const source = readFileSync('sql/api/functions/signatures.generated.ts', 'utf8');
  const declared = [...source.matchAll(/^ {2}(\w+)[<(]/gm)].map((match) => match[1]);
  expect(declared.sort()).toEqual(
    Object.keys(F)
      .filter((name) => !(name in special))
      .sort(),
  );
});

test('the page of missing methods is current', () => {
  const { stderr, status } = spawnSync(process.execPath, ['--import', 'tsx', 'scripts/docs-methods.ts', '--check'], {
    encoding: 'utf8',
  });
  expect({ stderr, status }).toEqual({ stderr: '', status: 0 });
});
