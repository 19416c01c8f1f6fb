import { z } from 'zod';

const DEVICE_ROLES = [
  'display',
  'hdmi',
  'codec',
  'mmc',
  'usb',
  'ethernet',
  'wifi',
  'audio',
  'touch',
  'pmic',
] as const;

export const bringUpFields = {
  console: z
    .strictObject({
      device: z.string().default('ttySAC2'),
      baud: z.number().int().positive().default(115200),
      ubootPrompt: z
        .string()
        .min(1)
        .nullable()
        .default(null)
        .describe(
          'Prompts are plain text that the output ends with. Null where the board has no U-Boot.',
        ),
      loginPrompt: z.string().min(1).default('login: '),
      shellPrompt: z.string().min(1).default('# '),
    })
    .prefault({}),
  devices: z
    .array(
      z.strictObject({
        role: z.enum(DEVICE_ROLES),
        name: z.string(),
        compatible: z.array(z.string()).default([]),
        sysfsNames: z
          .array(z.string())
          .default([])
          .describe('Its names in sysfs, for kernels without a device tree.'),
        config: z
          .array(z.string())
          .default([])
          .describe('The kernel options that build its driver.'),
      }),
    )
    .default([])
    .describe('The devices that should have a driver bound once the board is up.'),
};
