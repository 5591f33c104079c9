// Builds dist/: the bundle, then the type declarations unless --no-types is given.
import { execSync } from 'node:child_process';
import './install.mjs';

const { bundle } = await import('./bundle/bundle.mjs');
await bundle();
if (!process.argv.includes('--no-types')) execSync('npx --no-install tsc --noCheck', { stdio: ['ignore', 2, 2] });
