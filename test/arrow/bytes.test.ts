// No test here opens a file, so nothing but the bytes themselves can have set the codecs up.
import * as arrow from 'apache-arrow';
import * as t from '../../sql/columnar/data-type.ts';
import { loadZstd } from '../../sql/sources/zstd.ts';
import { arrowTableOf, rowsOfArrow } from './tables.ts';

const schema = [{ name: 'words', type: t.arrayOf(t.STRING), nullable: true }];
const rows = Array.from({ length: 50 }, (_, id) => [['again and again', `${id % 3}`]]);
const table = () => arrowTableOf(schema, rows, 'UTC');

test('bytes compressed with Zstandard are read', async () => {
  const { compress } = await loadZstd();
  arrow.compressionRegistry.set(arrow.CompressionType.ZSTD, { encode: compress });
  const bytes = arrow.tableToIPC(table(), 'stream', arrow.CompressionType.ZSTD);
  expect(bytes.length).toBeLessThan(arrow.tableToIPC(table(), 'stream').length);
  expect(await rowsOfArrow(bytes)).toEqual({ schema, rows });
});

test.each(['file', 'stream'] as const)('a huge count anywhere in a %s gives rows or an error', async (kind) => {
  const sound = arrow.tableToIPC(table().slice(0, 2), kind);
  const messages: string[] = [];
  for (let at = 0; at + 4 <= sound.length; at += 4) {
    const bytes = Buffer.from(sound);
    bytes.writeInt32LE(2 ** 31 - 1, at);
    await rowsOfArrow(bytes).catch(({ errorClass, message }) => {
      expect(errorClass).toMatch(/INVALID_ARROW_DATA|UNSUPPORTED_ARROWTYPE/);
      messages.push(message);
    });
  }
  expect(messages).toContainEqual(expect.stringContaining('its metadata is damaged'));
});

test('empty or cut bytes are refused', async () => {
  await expect(rowsOfArrow(new Uint8Array())).rejects.toThrow(/not an Arrow IPC file or stream/);
  await expect(rowsOfArrow(arrow.tableToIPC(table(), 'stream').subarray(0, -100))).rejects.toThrow(/cut short/);
});

test('a big-endian stream is refused', async () => {
  // A schema message without fields, whose first slot says "big".
  const message = Buffer.from(
    'ffffffff30000000' +
      '100000000a000c000400060008000000' +
      '0c000000040001000c000000' +
      '0600080004000000' +
      '0800000001000000' +
      '00000000' +
      'ffffffff00000000',
    'hex',
  );
  await expect(rowsOfArrow(message)).rejects.toThrow(/it is big-endian/);
});

test('strings with stray bytes are refused, even if together they make a character', () => {
  const fields = [{ name: 's', type: t.STRING, nullable: true }];
  expect(() => arrowTableOf(fields, [['a\udbc3'], ['\udba9'], ['é']], 'UTC')).toThrow(/not UTF-8.*make_valid_utf8/);
});
