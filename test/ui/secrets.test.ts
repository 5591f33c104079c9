// Secrets stay out of errors, pages, event logs and the catalog, and other text stays as it is.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { functions as F, SparkSession } from 'kindling';
import { HIDDEN, hideSecrets, rememberSecrets } from '../../packages/diagnostics/secrets.ts';
import { stopAll, temporaryFolder } from '../cluster/processes.ts';

afterAll(stopAll);
beforeAll(() =>
  rememberSecrets({
    'app.secret': 'long-and-private',
    'db.password': 'p.w',
    'other.secret': 'a/b+c=',
    'token.enabled': 'true',
  }),
);

test.each([
  ["OPTIONS (user 'ann', password 'it\\'s')", "OPTIONS (user 'ann', password #)"],
  ["OPTIONS (token 'it''s', n 1)", 'OPTIONS (token #, n 1)'],
  ["OPTIONS ('fs.s3a.secret.key' = 'abc')", "OPTIONS ('fs.s3a.secret.key' = #)"],
  ["OPTIONS (apiKey\n'never closed", 'OPTIONS (apiKey\n#'],
  ['.config("db.password", "abc")', '.config("db.password", #)'],
  ['{"api_key":"abc","n":1} {\\"token\\":\\"abc\\"}', '{"api_key":#,"n":1} {\\"token\\":#}'],
  ['X-Api-Key: abc, Authorization: Bearer abc', 'X-Api-Key: #, Authorization: #'],
  ['Server=db;Uid=ann;Pwd=abc;', 'Server=db;Uid=ann;Pwd=#;'],
  ['load --password abc ended with code 1', 'load --password # ended with code 1'],
  ['load --api-key abc --token --token-file x', 'load --api-key # --token --token-file x'],
  ['cannot get /x?k=a%2Fb%2Bc%3D', 'cannot get /x?k=#'],
  ['bad token: 0123456789abcdef01', 'bad token: #'],
  ['s3a://id:a/c@bucket/x?sig=abc&n=1', 's3a://id:#@bucket/x?sig=#&n=1'],
  ["Filter (token#12 = 'abc')", 'Filter (token#12 = #)'],
  ['could not use long-and-private or p.w, pow or up.w', 'could not use # or #, pow or up.w'],
])('%s is shown as %s', (text, shown) => {
  expect(hideSecrets(text)).toBe(shown.replace(/#(?!\d)/g, HIDDEN));
  expect(hideSecrets(hideSecrets(text))).toBe(hideSecrets(text));
});

test.each([
  'SELECT token, count(*) FROM tokens WHERE true',
  'at split (/srv/tokenizer.js:2:14) at /srv/token.js:2 at /srv/secrets/password.ts:10:3',
  `Unexpected token '<', "<html>" is not valid JSON`,
  'Unexpected token: } and Invalid or unexpected token\n    at x',
  "There is no column 'token' here, but 'id'",
  'No credentials: set a key',
  'maxTokens=100 tokenizer=bert credentials.provider=Simple',
  'hdfs://node:8020/mail/ann@example.com',
])('%s stays as it is', (text) => expect(hideSecrets(text)).toBe(text));

test('secrets that are given at run time reach no error, page, log or catalog file', async () => {
  const folder = temporaryFolder();
  const spark = SparkSession.builder()
    .master('local[1]')
    .config({ 'spark.eventLog.enabled': true, 'spark.eventLog.dir': folder, 'spark.sql.warehouse.dir': folder })
    .config({ 'spark.ui.port': 0, 'spark.log.level': 'ERROR' })
    .getOrCreate();
  const shown = [];
  const show = async (frame) => shown.push(await frame.collectText().catch((error) => inspect(error)));

  spark.conf.set('service.apiKey', 'qq1');
  await show(spark.sql('SET spark.sql.catalog.db.password=qq2'));
  const call = F.udf((key) => {
    throw new Error(`refused ${key}`);
  });
  await show(spark.range(9).select(call(F.lit('qq1'))));
  await show(spark.sql("SELECT int('qq2')"));
  await show(spark.sql(`CREATE TABLE t (n INT) OPTIONS (password '${'qq3 '.repeat(30)}' oops`));
  await spark.sql(`CREATE TABLE t (n INT) USING json OPTIONS (password 'qq4', url 'db://ann:qq5@host')
    TBLPROPERTIES ('owner.token' = 'qq6', 'tokenizer' = 'bert')`);
  await spark.sql('CREATE VIEW v AS FROM t');
  for (const command of ['SHOW CREATE TABLE', 'SHOW TBLPROPERTIES', 'DESCRIBE EXTENDED', 'EXPLAIN FROM'])
    await show(spark.sql(`${command} t`));
  const url = await spark.sparkContext.uiWebUrl();
  for (const page of ['jobs', 'stages', 'SQL', 'environment'])
    shown.push(await (await fetch(`${url}/${page}/`)).text());
  await spark.stop();

  const files = readdirSync(folder, { recursive: true }).map((name) => join(folder, `${name}`));
  const stored = files.filter((file) => statSync(file).isFile()).map((file) => readFileSync(file, 'utf8'));
  for (const text of [shown.join(), stored.join()]) {
    expect(text.match(/.{0,60}qq\d/g)).toBeNull();
    expect(text).toContain(`refused ${HIDDEN}`);
    expect(text).toContain('bert');
  }
});
