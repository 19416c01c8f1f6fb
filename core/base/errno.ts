/** Linux's numbers, the same on every architecture that these boards use. */
const ERRNO_NUMBERS: Record<string, number> = {
  EPERM: 1,
  ENOENT: 2,
  ESRCH: 3,
  EINTR: 4,
  EIO: 5,
  ENXIO: 6,
  E2BIG: 7,
  ENOEXEC: 8,
  EBADF: 9,
  EAGAIN: 11,
  ENOMEM: 12,
  EACCES: 13,
  EFAULT: 14,
  EBUSY: 16,
  EEXIST: 17,
  ENODEV: 19,
  EINVAL: 22,
  ENFILE: 23,
  EMFILE: 24,
  ENOTTY: 25,
  ENOSPC: 28,
  EPIPE: 32,
  ERANGE: 34,
  ENOSYS: 38,
  ENODATA: 61,
  EPROTO: 71,
  EOVERFLOW: 75,
  EILSEQ: 84,
  EOPNOTSUPP: 95,
  EADDRINUSE: 98,
  ETIMEDOUT: 110,
  EREMOTEIO: 121,
  EPROBE_DEFER: 517,
  ENOTSUPP: 524,
};

const ERRNO_NAMES = new Map(Object.entries(ERRNO_NUMBERS).map(([name, code]) => [code, name]));

/** 12 or -12 → "ENOMEM". A number without a name survives as "E200". */
export function errnoName(errno: number): string {
  return ERRNO_NAMES.get(Math.abs(errno)) ?? `E${Math.abs(errno)}`;
}

/** "ENOMEM" → -12, as the kernel prints it. */
export function errnoReturnValue(name: string): number | null {
  const errno = ERRNO_NUMBERS[name] ?? Number(name.slice(1));
  return errno > 0 ? -errno : null;
}
