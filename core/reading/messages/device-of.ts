/** The ways in which a line names where it comes from, the most exact first. */
const NAMINGS = [
  // "I/O error, dev mmcblk1, sector 8", "EXT4-fs (sda1): ..."
  /(?:\b(?:dev|device|for) |^\S+ \()((?:mmcblk|nvme|mtdblock|dm-|loop|ubi)\d\w*|[sv]d[a-z]\d*)\b/,
  // "usb 1-2: ...", "thermal thermal_zone0: ...", where the bus tells more than the number does
  /^((?:usb|hub|i2c|spi|scsi|sd) \d[\d.:a-f-]*): /,
  // dev_err(): the driver, the device, and for a network device its interface
  /^(?![A-Z][a-z]+ [a-z]+:)[\w,.-]+ (?=\S*[\d.:-])([\w,.:@-]+)(?: [a-z]+\d+| \(unnamed net_device\) \(\w+\))?: /,
  /^\[(drm)[:\]]/,
  // "s5p_mfc_init_hw:249: ...", whose driver is told by the start of the function's name
  /^_*([a-z\d]+_[a-z\d]+)_\w+(?:\(\))?(?::\d+)? ?:/,
  // "mmc1: ...", "systemd[1]: ...", "origen sshd[90]: ...", "Mali GP: ..."
  /^(?:\S+ (?=\S+\[\d+\]: ))?([A-Za-z][\w./-]*)(?:\[\d+\]|\(\)| [A-Z]{2,3})? ?:(?: |\w+:)/,
  /^\[([A-Za-z][\w-]*)\]/,
];
const NOT_A_DEVICE = /^(?:error|err|warning|warn|fatal|failed|info|note|bug|depend|time)$/i;

/** "/camera/fimc-is@12000000:uart", a node that the kernel names "12000000.fimc-is". */
const NODE = /\/([\w,.+-]{1,40})@([\da-f]{5,16})(?![\w/])/;

/** "lima 13000000.gpu: pp0 error irq" → "13000000.gpu"; "mmc1: cache flush error" → "mmc1" */
export function deviceOfLine(text: string): string | null {
  for (const naming of NAMINGS) {
    const name = naming.exec(text)?.[1];
    if (name && !NOT_A_DEVICE.test(name)) return name;
  }
  const [, node, address] = NODE.exec(text) ?? [];
  return node ? `${address}.${node}` : null;
}
