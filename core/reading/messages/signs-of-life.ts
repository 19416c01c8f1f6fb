import { deviceOfLine } from './device-of';
import { judgeLine } from './judge-line';

// The lines which show that a device has come up.

/** A subsystem announces that a driver has finished with the device in the pattern's group. */
export const REGISTERED = [
  /\[drm\] Initialized .+ for (\S+) on minor/,
  /: bound (\S+) \(ops /,
  /^mmc\d+: SDHCI controller on .*\[(\S+)\] using/,
  /^(\S+): tty\w+ at (?:MMIO|I\/O)/,
  /^input: (.+) as \/devices\//,
];
/** Devices that are known by what they are, since their numbers follow the order of probes. */
export const PLUGGED = [
  /^(?<slot>mmc\d+): new .*?(?<name>(?:SDIO|SD|MMC))\w* card at address/,
  /^usb (?<slot>\S+): New USB device found, (?<name>idVendor=\w+, idProduct=\w+)/,
];
/** How the kernel names a device by its place: on the SoC, or on I2C, SPI or PCI. */
const PLACE = /[\da-f]{5,}\.[\w,.:-]+|\d+-00[\da-f]{2}|spi\d+\.\d+|\w{4}:\w\w:\w\w\.\d/.source;
/** A node without an address is named for itself, which is often its driver's name too. */
const NODE = String.raw`soc:[\w,.:@-]+|sound|\k<driver>(?:\.\d+)?`;
/** dev_info() from a bound driver. A device that has none is spoken of under its bus's name. */
const DRIVER_SPEAKS = new RegExp(
  String.raw`^(?!(?:platform|amba|i2c|spi|pci) )(?<driver>[\w,.-]+) (?<device>${PLACE}|${NODE})(?: [a-z]+\d+)?: `,
);
/** A USB network adapter, whose port is not part of its name. */
export const USB_ADAPTER = /^([\w-]+) \d+-[\d.]+:\d+\.\d+ \w+: register /;
/** A driver says these things before it knows whether its probe will succeed. */
const UNDECIDED = /defer|dependenc|not found|dummy regulator|iommu group/i;

/** The device whose bound driver says something ordinary in this line. */
export function speakerOf(text: string): string | undefined {
  const device = DRIVER_SPEAKS.exec(text)?.groups?.device;
  return device && !UNDECIDED.test(text) && !judgeLine(text) ? device : undefined;
}

/** The devices and slots that this line shows to work, named as their error lines name them. */
export function namesShownUp(text: string): string[] {
  const registered = REGISTERED.map((pattern) => pattern.exec(text)?.[1]);
  const isPlugged = PLUGGED.some((pattern) => pattern.test(text));
  return [...registered, isPlugged && deviceOfLine(text), speakerOf(text)].flatMap(
    (name) => name || [],
  );
}
