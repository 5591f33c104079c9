// Connection strings. Nothing here connects.
import { parseAddress } from '../../sql/connect/address.ts';

test.each([
  ['sc://Spark.example', { authority: 'spark.example:15002', useTls: false }],
  [
    'sc://spark.example:443/;use_ssl=TRUE;user_id=a%40b',
    { authority: 'spark.example:443', useTls: true, userId: 'a@b' },
  ],
  ['sc://spark.example/;token=a=b', { useTls: true, token: 'a=b' }],
  ['sc://127.0.0.1.example/;token=t', { useTls: true }],
  ['sc://127.0.0.1/;token=t', { useTls: false }],
  ['sc://[::1]:1/;token=t', { authority: '[::1]:1', useTls: false }],
])('%s', (url, expected) => expect(parseAddress(url)).toMatchObject(expected));

test.each([
  ['http://spark.example/;token=s3cret', /malformed/],
  ['sc://s3cret@spark.example', /malformed/],
  ['sc://spark.example/path;token=s3cret', /malformed/],
  ['sc://spark.example:70000/;token=s3cret', /port/],
  ['sc://spark.example/;token=s3cret;use_ssl=false', /only over TLS/],
  ['sc://spark.example/;token=s3cret;use_ssl=yes', /true or false/],
  ['sc://spark.example/;token=a;s3cret', /Parameter 2/],
  ['sc://spark.example/;usessl=s3cret', /Parameter 1/],
  ['sc://spark.example/;token=s3cret;token=b', /twice/],
  ['sc://spark.example/;token=s3cret%', /%25/],
  ['sc://spark.example/;token=s3cret%0A', /printable/],
  ['sc://spark.example/;session_id=s3cret', /UUID/],
])('%s is refused without being repeated', (url, message) => {
  expect(() => parseAddress(url)).toThrow(message);
  expect(() => parseAddress(url)).not.toThrow('s3cret');
});

test('a token from the environment needs TLS too', () => {
  expect(parseAddress('sc://spark.example', 't')).toMatchObject({ useTls: true, token: 't' });
});
