// Lets Node import our TypeScript where it lies, so that import.meta keeps its meaning.
import { register } from 'node:module';
import { isMainThread } from 'node:worker_threads';

// Workers inherit `--import`, but run from dist/ and must not be slowed.
if (isMainThread) register('./typescript-hooks.js', import.meta.url);
