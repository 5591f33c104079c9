// Declares every operator of the `rdd` family, for a thread that is to run one.
import './io/checkpointing.ts';
import './collections.ts';
import './keyed/combining-by-key.ts';
import './combining-rdds.ts';
import './keyed/joining.ts';
import './numbering.ts';
import './io/pipe.ts';
import './io/reading.ts';
import './reducing.ts';
import './sampling.ts';
import './io/saving.ts';
import './keyed/shuffling.ts';
import './keyed/skew-join.ts';
import './keyed/sorting.ts';
import './statistics.ts';
import './whole-partitions.ts';
