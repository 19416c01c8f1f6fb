// Apart from the schemas, so that parsers start without loading zod.

/** The name under which sources that sum over every area (meminfo, vmstat) report. */
export const ALL_AREAS = '*';

/** What the kernel calls the area of `cma=`. */
export const COMMAND_LINE_AREA = 'reserved';

/** The node that takes the place of `cma=` in a device tree. */
export const DEVICE_TREE_AREA = 'linux,cma';
