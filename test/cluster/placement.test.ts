// How cores are dealt to applications, and containers asked of YARN.
import fc from 'fast-check';
import { place } from '../../packages/cluster/standalone/placement.ts';
import { countsByPlace } from '../../packages/cluster/yarn/master/container-requests.ts';
import { answerChallenge } from '../../packages/cluster/yarn/rpc/digest-md5.ts';

const worker = (cores, memory = 8, hasExecutor = false) => ({ cores, memory, hasExecutor });
const wish = (limits) => ({ executorMemory: 2, executors: Infinity, cores: Infinity, ...limits });

test.each([
  ['all that is free, one executor a worker', {}, [worker(4), worker(2)], [[4], [2]]],
  ['a limit spread over the workers', { cores: 5 }, [worker(4), worker(4)], [[3], [2]]],
  ['executors of a given size, as memory allows', { executorCores: 2 }, [worker(8, 5), worker(3)], [[2, 2], [2]]],
  ['a number of executors', { executors: 1 }, [worker(4), worker(4)], [[4], []]],
  ['no second executor of free size', {}, [worker(4, 8, true), worker(1, 1)], [[], []]],
])('an application gets %s', (_, limits, offers, expected) => expect(place(wish(limits), offers)).toEqual(expected));

test('no worker and no limit is ever exceeded', () => {
  const small = fc.integer({ min: 0, max: 9 });
  const offers = fc.array(fc.record({ cores: small, memory: small, hasExecutor: fc.boolean() }));
  const limits = fc.record({ executors: small, cores: small, executorCores: fc.constantFrom(undefined, 1, 3) });
  const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
  fc.assert(
    fc.property(offers, limits, (workers, limit) => {
      const placed = place(wish(limit), workers);
      const fits = placed.every((here, i) => sum(here) <= workers[i].cores && 2 * here.length <= workers[i].memory);
      return fits && placed.flat().length <= limit.executors && sum(placed.flat()) <= limit.cores;
    }),
    { seed: 5 },
  );
});

test('containers are asked for near the blocks, with their racks', () => {
  const racks = new Map([
    ['a', '/r1'],
    ['b', '/r1'],
    ['c', '/r2'],
  ]);
  const counts = countsByPlace(
    4,
    [
      ['a', 30],
      ['b', 9],
      ['c', 1],
      ['not a node', 500],
    ],
    racks,
  );
  expect(Object.fromEntries(counts)).toEqual({ '*': 4, a: 3, b: 1, c: 1, '/r1': 4, '/r2': 1 });
});

test("DIGEST-MD5 gives RFC 2831's worked values", () => {
  const account = { username: 'chris', password: 'secret', uri: 'imap/elwood.innosoft.com' };
  const answer = answerChallenge(
    'realm="elwood.innosoft.com",nonce="OA6MG9tEQGm2hh",qop="auth"',
    account,
    'OA6MHXh6VqTrRk',
  );
  expect(answer.response).toContain('response=d388dad90d4bbd760a152321f2143af7');
  expect(answer.expectedProof).toBe('rspauth=ea40f60335c427b5527b84dbabcdfffd');
});
