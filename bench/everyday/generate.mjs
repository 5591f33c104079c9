// Writes the everyday suite's data into a folder: a news site's page views, and its readers.
import { DuckDBInstance } from '@duckdb/node-api';

const [scale, folder] = process.argv.slice(2);
const [views, readers] = [2_000_000, 300_000].map((rows) => Math.round(rows * scale));
const file = (name) => `'${`${folder}/${name}`.replaceAll("'", "''")}'`;

const duck = await (await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })).connect();
await duck.run(`
  CREATE MACRO roll(n, salt, sides) AS (hash(n, salt) % sides)::BIGINT;
  CREATE MACRO popular(n, salt, sides) AS (roll(n, salt, sides) * roll(n, salt + 100, sides) // sides);
  CREATE MACRO id64(n, salt) AS (hash(n, salt)::HUGEINT - 9223372036854775808)::BIGINT;
  CREATE MACRO word(n) AS ['market', 'storm', 'élection', 'football', 'Zürich', 'rail', '東京', 'budget', 'science'][1 + n % 9];
  CREATE MACRO headline(n) AS word(n) || ' ' || word(n // 9) || ' ' || word(n // 81) || ' and ' || word(n // 729) || ' report ' || n;

  CREATE TABLE views AS SELECT
    id64(n, 1) AS view_id,
    id64(popular(n, 2, ${readers}), 3) AS reader_id,
    TIMESTAMP '2025-01-06' + to_microseconds(n * 900000 + roll(n, 4, 30000000)) AS viewed_at,
    roll(n, 5, 230)::INT AS region,
    'https://news.example.org/' || word(story) || '/2025/' || replace(headline(story), ' ', '-') || '?utm_source=s' || roll(n, 6, 12) AS url,
    headline(story) AS title,
    CASE WHEN roll(n, 7, 3) > 0 THEN 'https://' || ['www.', ''][1 + roll(n, 8, 2)] || 'site' || popular(n, 9, 4000) || '.example/' || md5(popular(n, 10, 90000)::VARCHAR) ELSE '' END AS referrer,
    CASE WHEN roll(n, 11, 8) = 0 THEN word(roll(n, 12, 9)) || ' ' || popular(n, 13, 60000) ELSE '' END AS search,
    CASE WHEN roll(n, 14, 10) > 0 THEN roll(n, 15, 600000) / 1000 END AS seconds,
    (roll(n, 16, 90000) / 10000)::DECIMAL(12, 4) AS revenue,
    {browser: ['Firefox', 'Chrome', 'Safari'][1 + roll(n, 17, 3)], screen: {width: 300 + roll(n, 18, 2000)::INT, touch: roll(n, 19, 2) = 0}} AS client,
    ['topic' || popular(n * 5 + k, 20, 500) FOR k IN range(roll(n, 21, 5))] AS topics,
    [{campaign: id64(popular(n * 3 + k, 22, 20000), 23), shown_ms: roll(n * 3 + k, 24, 9000)::INT} FOR k IN range(roll(n, 25, 3))] AS ads,
    MAP {'theme': ['dark', 'light'][1 + roll(n, 26, 2)], 'font': 'size' || roll(n, 27, 6)} AS settings,
    '{"scroll":' || roll(n, 28, 101) || ',"test":{"name":"t' || roll(n, 29, 20) || '","arms":[1,2]}}' AS extra
  FROM (SELECT n, popular(n, 30, 150000) AS story FROM range(${views}) numbers(n));

  COPY views TO ${file('views.parquet')};
  COPY (SELECT id64(n, 3) AS reader_id, 'reader.' || md5(n::VARCHAR)[:10] || '@post.example' AS email, word(n) AS interest
    FROM range(${readers}) numbers(n)) TO ${file('readers.parquet')};
  COPY (SELECT * EXCLUDE (settings, extra, revenue) FROM views LIMIT ${views >> 2}) TO ${file('views.json')};
  COPY (SELECT view_id, reader_id, viewed_at, region, url, search, seconds FROM views LIMIT ${views >> 1}) TO ${file('views.csv')};`);
