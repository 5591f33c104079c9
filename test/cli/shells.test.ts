// The two shells and the progress bar, through a real terminal.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { oneLine } from '../../packages/cli/shell/one-line.ts';
import { CLI, stopAll, temporaryFolder } from '../cluster/processes.ts';
import { closeTerminals, inTerminal, KEYS } from './terminal.ts';

const ENDLESS = 'SELECT sum(hash(id)) FROM range(0, 100000000000000, 1, 2)';

const kindling = (words, home = temporaryFolder(), redirect?) =>
  inTerminal([process.execPath, CLI, ...words, '--master', 'local[1]', '-c', 'spark.ui.port=0'], { home, redirect });

afterEach(closeTerminals);
afterAll(stopAll);

describe('kindling sql', () => {
  test('takes statements of many lines, aligns wide characters, and recalls them in the next shell', async () => {
    const home = temporaryFolder();
    const shell = kindling(['sql'], home);
    await shell.sees(/Web UI: http:\/\/127\.0\.0\.1:\d+.*sql> /s);
    shell.type('SELECT * FROM VALUES -- a comment; of ours\r');
    await shell.sees(/ {2}-> /);
    shell.type("('日本語'), ('a;b') t(name);\r");
    expect(await shell.sees(/2 rows in [\d.]+ m?s\n/)).toContain('+------+\n|name  |\n+------+\n|日本語|\n|a;b   |\n');
    shell.type('SET spark.hadoop.fs.s3a.secret.key=hunter2;\r');
    await shell.sees(/1 row in.*sql> /s);
    shell.type(KEYS.end);
    expect(await shell.exitCode()).toBe(0);
    expect(readFileSync(join(home, '.kindling_sql_history'), 'utf8')).toBe(
      "SELECT * FROM VALUES ('日本語'), ('a;b') t(name);\n",
    );

    const next = kindling(['sql', '--format', 'csv'], home);
    await next.sees(/sql> /);
    next.type(KEYS.up + KEYS.enter);
    await next.sees(/name\n日本語\na;b\n2 rows/);
    next.type('.format vertical\rSELECT 7 AS n;\rexit\r');
    await next.sees(/-RECORD 0-*\n n +\| 7 *\n1 row/);
    expect(await next.exitCode()).toBe(0);
  });

  test('completes keywords, tables, columns and paths', async () => {
    const shell = kindling(['sql']);
    const complete = async (typed, completed) => {
      shell.type(typed);
      await shell.sees(new RegExp(`${typed.slice(-3)}$`));
      shell.type(KEYS.tab);
      await shell.sees(completed);
    };
    await shell.sees(/sql> /);
    shell.type('CREATE TEMP VIEW harvests AS SELECT 5 AS bushels;\r');
    await shell.sees(/Done in.*sql> /s);
    await complete('sele', /ct/);
    await complete(' bush', /els/);
    await complete(' from har', /vests/);
    shell.type(';\r');
    await shell.sees(/\|5 +\|.*sql> /s);
    await complete('SELECT count(*) FROM csv.`examples/data/sal', /es\.csv`/);
    await complete(' WHERE product_', /id/);
    shell.type(' > 0;\r');
    await shell.sees(/\|200 +\|/);
  });

  test('Ctrl-C cancels a query or a draft, an error stops a paste, and the shell goes on', async () => {
    const shell = kindling(['sql']);
    await shell.sees(/sql> /);
    shell.type(`${ENDLESS};\r`);
    await shell.sees(/Stage 0 \[> +\] 0\/2 tasks, 1 running/);
    shell.type(KEYS.interrupt);
    await shell.sees(/Cancelled\.\nsql> /);

    shell.type('SELECT never\rfinished');
    await shell.sees(/finished/);
    shell.type(KEYS.interrupt);
    await shell.sees(/\^C\nsql> /);

    shell.type('SELECT nothing;\rSELECT 5 * 111;\r');
    await shell.sees(/UNRESOLVED_COLUMN.*was not run\.\nsql> /s);
    shell.type('SELECT count(*) FROM range(42);\r');
    expect(await shell.sees(/\|42 +\|/)).not.toContain('555');
    shell.type(KEYS.end);
    expect(await shell.exitCode()).toBe(0);
  });

  test('Ctrl-C ends a script with code 130, and takes the bar off the screen', async () => {
    const script = kindling(['sql', '-e', `${ENDLESS}; SELECT 5 * 111`]);
    await script.sees(/0\/2 tasks/);
    script.type(KEYS.interrupt);
    expect(await script.exitCode()).toBe(130);
    expect(script.raw.endsWith('\r\x1b[K[exit 130]\r\n')).toBe(true);
  });
});

describe('kindling shell', () => {
  test('has a session, awaits, and sends its variables with closures', async () => {
    const home = temporaryFolder();
    const shell = kindling(['shell'], home);
    await shell.sees(/kindling> /);
    shell.type('const factor = await sc.range(7).count()\r');
    shell.type('function scale(n) {\rreturn n * factor\r}\r');
    shell.type('await sc.range(1, 4).map(scale).sum() + 1000\r');
    await shell.sees(/1042/);
    shell.type("spark.range(3).select(F.sum('id').as('total')).show()\r");
    expect(await shell.sees(/\| +3\|.*kindling> /s)).not.toContain('Promise');
    shell.type("spark.sql('SELECT 1 / 0').collect()\r");
    expect(await shell.sees(/DIVIDE_BY_ZERO.*kindling> /s)).not.toMatch(/\n +at /);
    shell.type(KEYS.end);
    expect(await shell.exitCode()).toBe(0);

    const next = kindling(['shell'], home);
    await next.sees(/kindling> /);
    next.type(KEYS.up);
    await next.sees(/SELECT 1 \/ 0/);
  });

  test('Ctrl-C cancels the job, which frees its core', async () => {
    const shell = kindling(['shell']);
    await shell.sees(/kindling> /);
    shell.type('await sc.range(1).foreach(() => { for (;;); })\r');
    await shell.sees(/0\/1 tasks/);
    shell.type(KEYS.interrupt);
    await shell.sees(/kindling> /);
    shell.type('await sc.range(4321).count() + 1\r');
    await shell.sees(/4322/);
  });

  test('runs piped lines in turn', () => {
    const input = 'const n = await sc.range(5).count()\nsc.range(n).map(\n(x) => x + n).sum()\n';
    const { status, stdout } = spawnSync(process.execPath, [CLI, 'shell'], { input, encoding: 'utf8' });
    expect({ status, stdout }).toEqual({ status: 0, stdout: '35\n' });
  });
});

describe('the progress bar', () => {
  const program = `import { SparkContext } from 'kindling';
    const sc = new SparkContext({ 'spark.master': 'local[1]', 'spark.ui.showConsoleProgress': process.argv[1] });
    const pause = () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200);
    setTimeout(() => console.log('meanwhile'), 1000);
    await sc.range(1).foreach(pause);`;
  const run = async (enabled, redirect?) => {
    const words = [process.execPath, '--input-type=module', '-e', program, enabled];
    const terminal = inTerminal(words, { home: temporaryFolder(), redirect });
    await terminal.exitCode();
    return terminal.raw.replace('[exit 0]\r\n', '');
  };

  test('makes way for other output, and is only on a terminal that wants it', async () => {
    const [shown, redirected, refused] = await Promise.all([run('true'), run('true', '2>&1 | cat'), run('false')]);
    expect(shown).toContain('0/1 tasks');
    // What is left of a line on the screen is what follows its last carriage return.
    const screen = shown.split('\r\n').map((line) => line.split('\r').at(-1).replace('\x1b[K', ''));
    expect(screen).toEqual(['meanwhile', '']);
    expect([redirected, refused]).toEqual(['meanwhile\r\n', 'meanwhile\r\n']);
  });
});

test.each([
  ["SELECT 'a\nb', -- note\n  '--  kept'", "SELECT 'a\\nb', '--  kept'"],
  ['SELECT /*+ BROADCAST(t)\n*/ `a  b`\nFROM t', 'SELECT /*+ BROADCAST(t) */ `a  b` FROM t'],
  ["SELECT r'a\nb'", undefined],
])('%j goes into the history as %j', (sql, line) => {
  expect(oneLine(sql)).toBe(line);
});
