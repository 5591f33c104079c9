// Jest's global set-up: executor threads and child processes must run the code under test.
import { bundle } from '../../scripts/bundle/bundle.mjs';

export default bundle;
