export const at = (seconds, text) => `[${seconds.toFixed(6).padStart(12)}] ${text}`;

/** A boot with initcall_debug, in which two card controllers probe beside the initcalls. */
export function timedBoot({ gpuMs = 600, chrMs = 300 } = {}) {
  const gpuEnd = 2.15 + gpuMs / 1000;
  const took = (ms) => `returned 0 after ${1000 * ms} usecs`;
  return [
    at(0, 'Booting Linux on physical CPU 0x900'),
    at(1.1, 'calling  chr_dev_init+0x0/0xa8 @ 1'),
    at(1.1 + chrMs / 1000, `initcall chr_dev_init+0x0/0xa8 ${took(chrMs)}`),
    at(2.1, 'calling  lima_init+0x0/0x10 @ 1'),
    at(2.5, `probe of gpu-cooling ${took(200)}`),
    at(gpuEnd, `probe of 13000000.gpu ${took(gpuMs)}`),
    at(gpuEnd + 0.05, `initcall lima_init+0x0/0x10 ${took(gpuMs + 100)}`),
    at(4.3, `probe of 12510000.mmc ${took(900)}`),
    at(4.5, `probe of 12530000.mmc ${took(3000)}`),
    at(4.6, 'Run /sbin/init as init process'),
  ];
}
