// The theta sketch: the items whose hash is below a threshold. In a tuple sketch each also has a number.

export const MAX_THETA = 2n ** 63n - 1n;

export interface ThetaSketch {
  theta: bigint;
  /** By hash. */
  readonly entries: Map<bigint, number>;
}

export type Combine = (a: number, b: number) => number;

export const emptyTheta = (): ThetaSketch => ({ theta: MAX_THETA, entries: new Map() });

export const sortedHashes = ({ entries }: ThetaSketch): BigUint64Array => BigUint64Array.from(entries.keys()).sort();

/** Lowers the threshold until at most `capacity` entries are below it. Changes `sketch`. */
export function trim(sketch: ThetaSketch, capacity: number): ThetaSketch {
  if (sketch.entries.size <= capacity) return sketch;
  const dropped = sortedHashes(sketch).subarray(capacity);
  for (const hash of dropped) sketch.entries.delete(hash);
  sketch.theta = dropped[0];
  return sketch;
}

/** Changes `sketch`, which may grow to twice `capacity` between trims. */
export function addEntry(
  sketch: ThetaSketch,
  hash: bigint,
  value: number,
  combine: Combine,
  capacity: number,
): ThetaSketch {
  if (hash >= sketch.theta) return sketch;
  const known = sketch.entries.get(hash);
  sketch.entries.set(hash, known === undefined ? value : combine(known, value));
  return sketch.entries.size > 2 * capacity ? trim(sketch, capacity) : sketch;
}

/** The entries of `a` that are below both thresholds, with what `change` makes of them. */
function select(
  a: ThetaSketch,
  b: ThetaSketch,
  change: (value: number, other?: number) => number | undefined,
): ThetaSketch {
  const { theta } = a.theta < b.theta ? a : b;
  const result: ThetaSketch = { theta, entries: new Map() };
  for (const [hash, value] of a.entries) {
    const changed = hash < result.theta ? change(value, b.entries.get(hash)) : undefined;
    if (changed !== undefined) result.entries.set(hash, changed);
  }
  return result;
}

export function union(a: ThetaSketch, b: ThetaSketch, combine: Combine, capacity: number): ThetaSketch {
  const result = select(a, b, (value) => value);
  for (const [hash, value] of b.entries) addEntry(result, hash, value, combine, capacity);
  return trim(result, capacity);
}

export const intersection = (a: ThetaSketch, b: ThetaSketch, combine: Combine): ThetaSketch =>
  select(a, b, (value, other) => (other === undefined ? undefined : combine(value, other)));

export const difference = (a: ThetaSketch, b: ThetaSketch): ThetaSketch =>
  select(a, b, (value, other) => (other === undefined ? value : undefined));

/** The share of all items that the sketch holds. */
export const sampledShare = ({ theta }: ThetaSketch): number => Number(theta) / Number(MAX_THETA);

export const estimateOf = (sketch: ThetaSketch): number => sketch.entries.size / sampledShare(sketch);
