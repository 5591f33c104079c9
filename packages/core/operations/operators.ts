// Declares every operator of the `rdd` family, for a thread that is to run one.
import './checkpointing.ts';
import './collections.ts';
import './combining-by-key.ts';
import './combining-rdds.ts';
import './joining.ts';
import './numbering.ts';
import './pipe.ts';
import './reading.ts';
import './reducing.ts';
import './sampling.ts';
import './saving.ts';
import './shuffling.ts';
import './skew-join.ts';
import './sorting.ts';
import './statistics.ts';
import './whole-partitions.ts';
