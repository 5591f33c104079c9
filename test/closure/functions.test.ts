// What capturing a function does to the driver, what it refuses, and how classes keep their identity.
import { createHash } from 'node:crypto';
import { Socket } from 'node:net';
import { Worker } from 'node:worker_threads';
import { buildSync } from 'esbuild';
import { capture, reviveNow } from '../../packages/closure/closure.ts';

test('capturing runs none of the function, and leaves its variables alone', () => {
  let calls = 0;
  const owner = {
    factor: 2,
    make() {
      return (x = calls++) => calls++ + x * this.factor;
    },
  };
  const [task, read] = reviveNow(capture([owner.make(), () => calls]));
  expect([task(5), read(), calls]).toEqual([10, 1, 0]);
});

test('values are read at each capture', () => {
  let offset = 1;
  const shift = (x) => x + offset;
  const before = capture(shift);
  offset = 5;
  expect([reviveNow(before)(0), reviveNow(capture(shift))(0)]).toEqual([1, 5]);
});

test.each([
  ['a socket', () => new Socket(), /`culprit` is an instance of Socket, which exists only in this process/],
  ['a promise', () => Promise.resolve(), /`culprit` is an instance of Promise/],
  ['a hash', () => ({ md5: createHash('md5') }), /`culprit\.md5` is an instance of Hash/],
  ['a timer', () => setTimeout(() => {}).unref(), /`culprit` is an instance of Timeout/],
  ['an abort signal', () => new AbortController().signal, /`culprit` is an instance of AbortSignal/],
  ['an iterator', () => new Set([1]).values(), /`culprit` is an iterator/],
  ['a generator', () => (function* () {})(), /`culprit` is an iterator/],
  [
    'a lone method with super',
    () =>
      ({
        m() {
          return super.toString();
        },
      }).m,
    /`culprit` is a method that uses `super`/,
  ],
  [
    'an arrow with super',
    () =>
      ({
        m() {
          return () => super.toString();
        },
      }).m(),
    /uses `super`/,
  ],
  [
    'one private name in two classes',
    () => {
      class Base {
        #x = 1;
        base = () => this.#x;
      }
      return class extends Base {
        #x = 2;
        own = () => this.#x;
      };
    },
    /declares #x, and so does a class it extends/,
  ],
])('%s is refused', (_, make, message) => {
  const culprit = make();
  expect(() => capture(() => culprit)).toThrow(message);
});

test('a class is one object in another thread, and comes back as the original', async () => {
  class Point {
    x = 1;
    moved() {
      return Object.assign(new Point(), { x: this.x + 1 });
    }
  }
  const program = `
    import { parentPort, workerData } from 'node:worker_threads';
    import { capture, reviveNow } from './packages/closure/closure.ts';
    const [point, isPoint] = workerData.map((captured) => reviveNow(captured));
    parentPort.postMessage(capture([point.moved(), isPoint(point)]));`;
  const { outputFiles } = buildSync({
    stdin: { contents: program, resolveDir: '.' },
    define: { 'import.meta.url': JSON.stringify(`file://${__filename}`) },
    bundle: true,
    platform: 'node',
    write: false,
  });
  const workerData = [capture(new Point()), capture((value) => value instanceof Point)];
  const worker = new Worker(outputFiles[0].text, { eval: true, workerData });
  const reply = await new Promise((done, fail) => worker.once('message', done).once('error', fail));
  const [moved, recognised] = reviveNow(reply);
  expect(recognised).toBe(true);
  expect(moved).toStrictEqual(new Point().moved());
});
