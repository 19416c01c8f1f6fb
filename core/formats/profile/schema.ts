import { z } from 'zod';
import { formatVersion } from '../../base/text/schema-fields';
import { bringUpFields } from './bring-up';
import { gpuFields, gpuTiming } from './gpu';
import { mediaFields, mediaTiming } from './media';
import { memoryFields, memoryTiming } from './memory';

const PROFILE_VERSION = 1;

export const profileSchema = z.strictObject({
  version: formatVersion(PROFILE_VERSION),
  id: z.string().regex(/^\w[\w.-]{0,99}$/, 'expected letters, digits, ".", "_" and "-"'),
  name: z.string().min(1),
  description: z.string().optional(),
  soc: z.enum(['exynos4210', 'exynos4412', 'other']),
  socName: z.string().optional().describe('What the board calls an SoC that is not modelled.'),
  model: z
    .string()
    .describe("As the device tree, or an older kernel's machine description, gives it."),
  compatible: z.array(z.string()).default([]),
  aliases: z
    .array(z.string())
    .optional()
    .describe('Other machine names or first compatibles that this board goes by.'),
  cpu: z.strictObject({ cores: z.number().int().min(1), mhz: z.number().positive() }),
  kernel: z.strictObject({
    version: z
      .string()
      .regex(/^\d+\.\d+/, 'expected a version such as "6.1"')
      .describe('Decides which rules and message forms the simulator follows.'),
    android: z.boolean().default(false),
    commandLine: z.string().default(''),
  }),
  ...memoryFields,
  ...gpuFields,
  ...mediaFields,
  ...bringUpFields,
  timing: z.strictObject({ ...memoryTiming, ...gpuTiming, ...mediaTiming }).prefault({}),
});

export type Profile = z.output<typeof profileSchema>;
export type TimingName = keyof Profile['timing'];
