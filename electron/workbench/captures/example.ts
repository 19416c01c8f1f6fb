import { packagePath } from '#electron/package-paths';

/** A real recording of the emulated board, which the first start opens. */
export const EXAMPLE_PATH = packagePath('board-profiles', 'recordings', 'fragmentation.obcap');
