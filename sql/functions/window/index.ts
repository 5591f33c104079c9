// The list of the functions that only work over a window.
import type { WindowFunction } from '../definition.ts';
import { OFFSETS } from './offsets.ts';
import { RANKING } from './ranking.ts';

export const WINDOW_FUNCTIONS: readonly WindowFunction[] = [...RANKING, ...OFFSETS];
