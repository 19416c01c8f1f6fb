/** Lines that sound like errors and that healthy boards print, each with why it does no harm. */
const ROUTINE_MESSAGES: [RegExp, string][] = [
  [
    /using dummy regulator|no regulator \(\w+\) found|Looking up \S+ property in node .* failed/,
    'The driver found no supply of that name, and takes it to be always on. A misspelt property ' +
      'looks the same, which --dtb can tell.',
  ],
  [
    /(?<![\w.])-517\b|EPROBE_DEFER|probe deferral|deferring probe/,
    'The driver waits for another device, and will be probed again.',
  ],
  [
    /of_get_named_gpiod?_flags: can't parse|GPIO lookup .*failed|lookup for GPIO \S+ failed/,
    'The driver looked for an optional GPIO.',
  ],
  [/Failed to register cooling device/, 'The device works, but is not slowed when it is hot.'],
  [
    /DMA.* failed, DMA will not be used|(?:dma-names|dmas) property .*missing|No DMA platform data/,
    'The device works without DMA.',
  ],
  [/did not update eff\. affinity mask/, 'This interrupt controller cannot choose a CPU.'],
  [/regulatory\.db/, 'Wi-Fi keeps to the channels that are allowed everywhere.'],
  [
    /^firmware_class: See http/,
    'Debian adds this hint to the first firmware file that is missing.',
  ],
  [/Not activating Mandatory Access Control/, 'TOMOYO is built in, and not in use.'],
  [/\b0 unrecoverable blocks/, 'The saved log was repaired in full.'],
  [
    /(?:ramoops|persistent_ram): .*(?:error in header|invalid buffer)/,
    'After a cold start, RAM holds no earlier log.',
  ],
  [/Cannot find any crtc or sizes/, 'No display is connected yet.'],
  [
    /unable to (?:open rtc device|read the hardware clock)|invalid (?:RTC|alarm) value/i,
    'The real-time clock is absent or not set.',
  ],
  [/(?:Failed|Unable|Could not) (?:to )?create debugfs/i, 'Only a debugging file is missing.'],
  [
    /couldn't mount (?:as ext\d|because of unsupported optional)|Magic Mismatch|find (?:a )?valid F2FS/,
    'The kernel tries each file system in turn.',
  ],
  [
    /rootfs image is not initramfs .*looks like an initrd/,
    'The kernel tries the image as an old-style RAM disk instead.',
  ],
  [
    /missing (?:clock-frequency property|device node for CPU)|no interrupt-affinity|interrupt-affinity\[/,
    'The device tree leaves out an optional property.',
  ],
  [/L2C\S* .*(?:permit register corruption|not enabled in)/, "The cache's set-up is only noted."],
  [
    /UEFI not found|DMI.* not present or invalid|ATF? not found|psci: .*not (?:found|known)/,
    'The board has no such firmware, and needs none.',
  ],
  [/IRQ index [1-9]\d* not found/, 'The driver asked for an optional interrupt.'],
  [/failed to reserve memory for node .*size 0 MiB/, 'The boot loader left that region empty.'],
  [/I\/O error,? (?:on )?dev(?:ice)? (?:fd|sr|mmcblk\d+rpmb)/, 'That device holds no medium.'],
  [/Volume was not properly unmounted/, 'The board was switched off with it mounted.'],
  [/module verification failed/, 'The module is unsigned, and is loaded all the same.'],
  [
    /, using default environment|^Loading Environment from |Caches not enabled|No ethernet found/,
    'U-Boot goes on with its defaults.',
  ],
  [
    /hw-breakpoint: (?:Failed to enable monitor mode|debug architecture)|NMI watchdog: Perf event create/,
    'The CPU or its firmware does not offer this debugging aid.',
  ],
  [/Spectre \w+: firmware did not set/, 'The firmware leaves a Spectre workaround off.'],
  [/dwc2_check_params: Invalid parameter/, 'The driver turns off a feature that this core lacks.'],
  [/No TPM chip found/, 'The board has no TPM, and needs none.'],
  [
    /Failed to (?:find|insert|look up) module (?:alias )?'autofs4'/,
    'systemd works without autofs.',
  ],
  [
    /journal corrupted or uncleanly shut down/,
    'The board was switched off with its journal open, so a new one is started.',
  ],
  [
    /uses (?:32-bit|deprecated v2) capabilities/,
    'An old program uses an interface that still works.',
  ],
  [
    /^(?:reboot: |Restarting system|Power down|resetting \.\.\.$)|Emergency (?:Remount|Sync)/,
    'The board was asked to restart or stop.',
  ],
  [/can't access tty; job control turned off/, 'The shell runs on the bare console.'],
];

/** Why this line does no harm, if it is a routine one. */
export function routineReason(text: string): string | undefined {
  return ROUTINE_MESSAGES.find(([pattern]) => pattern.test(text))?.[1];
}
