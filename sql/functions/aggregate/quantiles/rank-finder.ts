// Finds the values at a few ranks without sorting them all.

const MAX_VALUES_TO_SORT = 16;
/** Far more than fair pivots need. It bounds the time for values in a hostile order. */
const MAX_ROUNDS = 64;

/** Moves the values of [from, to) that are below `pivot`, or equal too, to the front. Gives where the others start. */
function partition(values: Float64Array, from: number, to: number, pivot: number, takesEqual: boolean): number {
  let front = from;
  for (let at = from; at < to; at++) {
    const value = values[at];
    values[at] = values[front];
    values[front] = value;
    front = (front + (takesEqual ? +(value <= pivot) : +(value < pivot))) | 0;
  }
  return front;
}

function areOrderedByComparison(values: Float64Array): boolean {
  for (let at = 0; at < values.length; at++) if (Number.isNaN(values[at]) || Object.is(values[at], -0)) return false;
  return true;
}

const middleOf = (a: number, b: number, c: number): number => Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));

/** Gives the value at each rank from 0, with NaN as the greatest. */
export function rankFinder(numbers: ArrayLike<number>): (rank: number) => number {
  const values = new Float64Array(numbers);
  if (!areOrderedByComparison(values)) {
    values.sort();
    return (rank) => values[rank];
  }

  /** No value before one of these places is greater than a value from it on. */
  const borders = [0, values.length];
  return (rank) => {
    let [from, to] = [0, values.length];
    for (const border of borders) {
      if (border <= rank) from = Math.max(from, border);
      else to = Math.min(to, border);
    }
    for (let round = 0; to - from > MAX_VALUES_TO_SORT && round < MAX_ROUNDS; round++) {
      const pivot = middleOf(values[from], values[(from + to) >>> 1], values[to - 1]);
      let border = partition(values, from, to, pivot, false);
      if (border === from) {
        border = partition(values, from, to, pivot, true);
        if (rank < border) return pivot;
      }
      borders.push(border);
      if (rank < border) to = border;
      else from = border;
    }
    return values.subarray(from, to).sort()[rank - from];
  };
}
