import { z } from 'zod';

// The content security policy forbids compiling code. This must run before any schema is made.
z.config({ jitless: true });
