import { messageOf, UserError, type Errno } from '#core/base/errors';

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file has reached the largest size allowed',
  ELOOP: 'its symbolic links lead in a circle',
  EROFS: 'the file system is read-only',
};

export function errorCode(error: unknown): Errno | undefined {
  return (error as { code?: Errno } | undefined)?.code;
}

export function fileError(
  action: 'read' | 'write' | 'remove',
  path: string,
  error: unknown,
): UserError {
  if (error instanceof UserError) return error;
  const code = errorCode(error);
  return new UserError(
    `Cannot ${action} ${path}: ${CAUSES[code ?? ''] ?? messageOf(error)}.`,
    code,
  );
}
