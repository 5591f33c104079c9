// Everyday jobs on page views: 64-bit ids, long strings, nested values, JSON and writing.
import { join } from 'node:path';

const top = (columns, from, order = '2 DESC, 1') => `SELECT ${columns} FROM ${from} ORDER BY ${order} LIMIT 10`;

/** A job is its SQL, or Spark's and then DuckDB's. */
const QUERIES = {
  readers: 'SELECT count(DISTINCT reader_id) FROM views',
  'readers by region': top('region, count(DISTINCT reader_id)', 'views GROUP BY 1'),
  'top readers': top('reader_id, count(*), sum(revenue)', 'views GROUP BY 1'),
  'reader and search': top('search, count(*), reader_id', 'views GROUP BY 1, 3', '2 DESC, 1, 3'),
  'unique ids': 'SELECT count(*), max(n) FROM (SELECT view_id, count(*) AS n FROM views GROUP BY 1) t',
  'id arithmetic': 'SELECT abs(reader_id % 16), min(view_id), max(view_id), count(*) FROM views GROUP BY 1',
  'one reader': 'SELECT count(*) FROM views WHERE reader_id BETWEEN 4000000000000000001 AND 4001000000000000000',
  'join on ids': 'SELECT interest, count(*), min(email) FROM views JOIN readers USING (reader_id) GROUP BY 1',
  'top pages': top('url, count(*)', 'views GROUP BY 1'),
  'top searches': top('search, count(DISTINCT reader_id), min(title)', "views WHERE search <> '' GROUP BY 1"),
  'text search': top('title, count(*), min(url)', "views WHERE url LIKE '%storm-rail%' AND referrer <> '' GROUP BY 1"),
  'referring sites': [
    top(
      "regexp_replace(referrer, '^https://(?:www[.])?([^/]+)/.*$', '$1'), count(*), avg(length(url))",
      'views GROUP BY 1',
    ),
    top(
      "regexp_replace(referrer, '^https://(?:www[.])?([^/]+)/.*$', '\\1'), count(*), avg(length(url))",
      'views GROUP BY 1',
    ),
  ],
  sections: [
    "SELECT split(url, '/')[3], count(*) FROM views GROUP BY 1",
    "SELECT string_split(url, '/')[4], count(*) FROM views GROUP BY 1",
  ],
  'views by hour': [
    "SELECT date_format(viewed_at, 'dd.MM. HH'), count(*) FROM views GROUP BY 1",
    "SELECT strftime(viewed_at, '%d.%m. %H'), count(*) FROM views GROUP BY 1",
  ],
  'first pages': top('view_id, url', "views WHERE search <> ''", 'viewed_at, view_id'),
  'nested field': 'SELECT client.browser, avg(client.screen.width) FROM views WHERE client.screen.touch GROUP BY 1',
  'map lookup': "SELECT settings['font'], count(*) FROM views GROUP BY 1",
  topics: [
    top('topic, count(*)', '(SELECT explode(topics) AS topic FROM views) t GROUP BY 1'),
    top('topic, count(*)', '(SELECT unnest(topics) AS topic FROM views) t GROUP BY 1'),
  ],
  campaigns: [
    top('ad.campaign, sum(ad.shown_ms)', '(SELECT explode(ads) AS ad FROM views) t GROUP BY 1'),
    top('ad.campaign, sum(ad.shown_ms)', '(SELECT unnest(ads) AS ad FROM views) t GROUP BY 1'),
  ],
  'long ads': [
    'SELECT count(*) FROM views WHERE exists(ads, ad -> ad.shown_ms > 8000)',
    'SELECT count(*) FROM views WHERE len(list_filter(ads, lambda ad: ad.shown_ms > 8000)) > 0',
  ],
  'group by array': 'SELECT count(*), max(n) FROM (SELECT topics, count(*) AS n FROM views GROUP BY 1) t',
  'JSON path': [
    "SELECT get_json_object(extra, '$.test.name'), count(*) FROM views GROUP BY 1",
    "SELECT extra->>'$.test.name', count(*) FROM views GROUP BY 1",
  ],
  'last view': `SELECT count(*), max(title) FROM (
    SELECT title, row_number() OVER (PARTITION BY reader_id ORDER BY viewed_at DESC, view_id) AS place FROM views) t WHERE place = 1`,
  'page changes': `SELECT count(*) FROM (
    SELECT url, lag(url) OVER (PARTITION BY reader_id ORDER BY viewed_at, view_id) AS earlier FROM views) t WHERE url <> earlier`,
  'regions of readers': [
    'SELECT sum(size(regions)) FROM (SELECT collect_set(region) AS regions FROM views GROUP BY reader_id) t',
    'SELECT sum(len(regions)) FROM (SELECT list(DISTINCT region) AS regions FROM views GROUP BY reader_id) t',
  ],
  medians: 'SELECT region, median(seconds) FROM views GROUP BY 1',
};

const FLAT = 'SELECT view_id, reader_id, viewed_at, url, search, seconds FROM views';

/** `check` reads back, off the clock, what the job wrote. */
export function everydayJobs(data, output) {
  const reading = (format, columns) => {
    const path = join(data, `views.${format}`);
    const query = (from) => `SELECT region, count(*), max(reader_id), ${columns} FROM ${from} GROUP BY 1`;
    return { name: `read ${format}`, sql: query(`${format}.\`${path}\``), duckSql: query(`'${path}'`) };
  };
  const writing = (name, format, query) => {
    const [ours, theirs] = ['ours', 'theirs'].map((engine) => join(output, `${engine}-${name}`));
    const check = (from) => `SELECT count(*), max(view_id), min(reader_id), sum(length(url)) FROM ${from}`;
    return {
      name: `write ${name}`,
      sql: `INSERT OVERWRITE DIRECTORY '${ours}' USING ${format} ${format === 'csv' ? "OPTIONS (header 'true')" : ''} ${query}`,
      check: check(`${format}.\`${ours}\``),
      duckSql: `COPY (${query}) TO '${theirs}' (FORMAT ${format}, OVERWRITE, PER_THREAD_OUTPUT)`,
      duckCheck: check(`'${theirs}/*.${format}'`),
    };
  };
  return [
    ...Object.entries(QUERIES).map(([name, texts]) => {
      const [sql, duckSql] = [texts].flat();
      return { name, sql, duckSql };
    }),
    reading('json', 'max(client.screen.width)'),
    reading('csv', 'max(url)'),
    writing('nested', 'parquet', 'SELECT * FROM views'),
    writing('sorted', 'parquet', `${FLAT} ORDER BY reader_id, viewed_at`),
    writing('csv', 'csv', FLAT),
    writing('json', 'json', 'SELECT view_id, reader_id, url, client, topics, ads FROM views'),
  ];
}
