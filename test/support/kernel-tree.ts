import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { temporaryFolder } from './temporary-folder';

/** A folder that passes for the sources of Linux 6.6.9, with these files in it. */
export function kernelTreeWith(files) {
  const folder = temporaryFolder();
  const makefile = 'VERSION = 6\nPATCHLEVEL = 6\nSUBLEVEL = 9\n';
  for (const [name, text] of Object.entries({ Makefile: makefile, ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

export const WIDGET_DRIVER = `#define pr_fmt(fmt) "widget: " fmt
/* It's "quoted" in a comment: widget never came up after %d ms */
static int widget_probe(struct device *dev)
{
	if (quote == '"' || !ready(dev))
		dev_err(dev,
			"widget never came up "
			"after %d ms\\n", waited_ms);
	return dev_err_probe(dev, error, "failed to get clock\\n");
}
static struct driver widget = { .name = "s5p-widget" };
`;
