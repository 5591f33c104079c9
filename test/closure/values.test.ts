// Data comes back equal, with its shape, sharing and cycles.
import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { capture, prepare, revive, reviveNow } from '../../packages/closure/closure.ts';
import { refuseToSend, sendAs, sendByName } from '../../packages/closure/hooks.ts';

const copy = (value) => reviveNow(capture(value));

test('any data comes back equal', () => {
  const anything = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withNullPrototype: true,
    withTypedArray: true,
    withSparseArray: true,
    withUnicodeString: true,
  });
  fc.assert(
    fc.property(anything, (value) => expect(fc.stringify(copy(value))).toBe(fc.stringify(value))),
    { seed: 1, numRuns: 500 },
  );
});

test('sharing and cycles are kept, at any depth', () => {
  const shared = { n: 1 };
  const ring = new Map();
  ring.set(ring, [shared, shared]);
  const revived = copy(ring);
  expect(revived.get(revived)[0]).toBe(revived.get(revived)[1]);

  let list = null;
  for (let i = 0; i < 100_000; i++) list = { i, rest: list };
  let length = 0;
  for (let link = copy(list); link; link = link.rest) length++;
  expect(length).toBe(100_000);
});

test('property attributes, symbols and __proto__ are kept', () => {
  const tag = Symbol('tag');
  const value = JSON.parse('{"__proto__": {"polluted": true}}');
  Object.defineProperty(value, 'hidden', { value: 1 });
  value[tag] = Object.freeze([1]);
  const revived = copy(value);
  expect(Object.getOwnPropertyDescriptors(revived)).toEqual(Object.getOwnPropertyDescriptors(value));
  expect(revived.polluted).toBeUndefined();
  expect(Object.isFrozen(revived[tag])).toBe(true);
  expect(copy(/(?<word>b)/.exec('ab'))).toMatchObject({ 0: 'b', index: 1, groups: { word: 'b' } });
});

test('errors keep their class, stack and cause', () => {
  const error = new RangeError('outer', { cause: new TypeError('inner') });
  const revived = copy(error);
  expect(revived).toBeInstanceOf(RangeError);
  expect([revived.message, revived.stack, revived.cause.name]).toEqual(['outer', error.stack, 'TypeError']);
});

test('a view takes only its own bytes, and shared memory is not copied', () => {
  const large = new Float64Array(100_000).fill(2);
  expect(capture(large.subarray(5, 7)).bytes.length).toBeLessThan(200);
  expect(copy(Buffer.from('text')).toString()).toBe('text');

  const shared = new Int32Array(new SharedArrayBuffer(4000)).subarray(2, 4);
  const captured = capture({ shared });
  expect(captured.bytes.length).toBeLessThan(200);
  reviveNow(captured).shared[1] = 7;
  expect(shared[1]).toBe(7);
});

test('each instantiation is a fresh copy', async () => {
  const instantiate = await prepare(capture({ counts: Int32Array.of(1), list: [] }));
  instantiate().counts[0]++;
  instantiate().list.push(1);
  expect(instantiate()).toEqual({ counts: Int32Array.of(1), list: [] });
});

test('plain data loads neither the parser nor the inspector', () => {
  const program = `
    import { createRequire } from 'node:module';
    import { capture, revive } from './packages/closure/closure.ts';
    const loaded = () => [...process.moduleLoadList, ...Object.keys(createRequire(import.meta.url).cache)];
    const before = new Set(loaded());
    await revive(capture({ a: [1n, new Map([[1, new Date()]]), new Set(), Uint8Array.of(1), Buffer.of(1)] }));
    console.log(JSON.stringify(loaded().filter((name) => !before.has(name) && /acorn|inspector/.test(name))));`;
  const output = execFileSync(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', program]);
  expect(JSON.parse(output.toString())).toEqual([]);
});

describe('hooks', () => {
  class Context {}
  class Money {
    cents = 5;
  }
  refuseToSend(Context, 'Use it on the driver.');
  sendByName('test.Money', Money);

  test('an object travels as what its packing makes of it, once', async () => {
    class Ticket {}
    const used = [];
    sendAs('test.Ticket', Ticket, {
      pack: (_, context) => ({ number: context.push('packed'), twice: (x) => x * 2 }),
      unpack: ({ number, twice }, context) => ({ value: twice(number) + context }),
    });
    const ticket = new Ticket();
    const [a, b] = await revive(capture([ticket, ticket], { context: used }), { context: 10 });
    expect([a, used]).toEqual([{ value: 12 }, ['packed']]);
    expect(a).toBe(b);
  });

  test('a named class is not copied', () => {
    expect(capture(new Money()).bytes.length).toBeLessThan(150);
    expect(copy(new Money())).toStrictEqual(new Money());
  });

  test('a refusal names the variable and the way to it', () => {
    const holder = { parts: [new (class Subcontext extends Context {})()] };
    const helper = () => holder;
    expect(() => capture({ step: () => helper() }, { label: 'the function given to map' })).toThrow(
      /Cannot send the function given to map .*`holder\.parts\[0\]` is an instance of Subcontext\. Use it on the driver\.\n {2}step \(.*values\.test\.ts:\d+:\d+\) uses helper\n {2}helper .* uses holder\.parts\[0\]/,
    );
  });
});
