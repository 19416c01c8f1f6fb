/** In the order of a boot. Apart from the schemas, so that parsers start without loading zod. */
export const BOOT_STAGES = [
  'u-boot',
  'autoboot',
  'load',
  'handover',
  'kernel',
  'drivers',
  'root',
  'init',
  'login',
] as const;
export type BootStage = (typeof BOOT_STAGES)[number];
