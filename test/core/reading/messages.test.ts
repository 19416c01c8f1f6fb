import { expect, test } from 'vitest';
import { deviceOfLine } from '#core/reading/messages/device-of';
import { judgeLine, reportsError } from '#core/reading/messages/judge-line';
import { KNOWN_MESSAGES } from '#core/reading/messages/known-messages';
import { findingsOfLog } from '#test/core/analysis/diagnosis/support';

test.each(KNOWN_MESSAGES)('$example gives $kind', (known) => {
  expect(judgeLine(known.example).known).toBe(known);
  const findings = findingsOfLog(`[  500.000000] ${known.example}`);
  expect(findings).toMatchObject([{ kind: known.kind, severity: known.severity }]);
  expect(findings[0].title).not.toContain('{}');
});

test.each([
  'acme-pmic 0-0066: Unable to read the chip id',
  'wlan0: firmware is not responding',
  'acme_dsi: PLL lock TIMEOUT',
  '[drm:acme_plane_update] *ERROR* FIFO underrun',
  'acme-spi 13920000.spi: transfer: -110',
  'acme: chip id read (-5)',
  'mmc0: Internal clock never stabilised.',
  'Mali PP: ERR: no core',
  'acme 1-0044: the engine stalled',
  'acme 1-0044: link training unsuccessful',
  'acme 1-0044: ring full, dropping frames',
  'acme 1-0044: TX_TIMEOUT on queue 0',
  'acme 1-0044: status ETIMEDOUT',
  'mmc0: Card removed during transfer!',
  'acme 1-0044: write failed: 29 06 00 00 64 01 05 00 00 00',
  'player invoked oom-killer: gfp_mask=0xcc0(GFP_KERNEL), order=0',
  'DMA-API: acme 1-0044: device driver tries to sync DMA memory it has not allocated',
  'systemd[1]: player.service: Main process exited, code=killed, status=11/SEGV',
])('%j reports an error', (text) => {
  expect(reportsError({ text })).toBe(true);
});

test.each([
  'EXT4-fs (mmcblk0p2): re-mounted. Opts: errors=remount-ro',
  'Kernel command line: root=/dev/sda1 panic=-1 fsck.mode=fail on error',
  'acme-wdt 10060000.watchdog: initialized, timeout 30 sec',
  'Bad block table found at page 131008, version 0x01',
  'RX packets:12 errors:0 dropped:0 overruns:0',
  'No errors detected',
  'iommu: Default domain type: Translated',
  'cma: Reserved 32 MiB at 0x6b400000 on node -1',
  ' do_page_fault from do_DataAbort+0x38/0xb0',
  'Err:   serial',
  '00000000: 65 72 72 6f 72 20 00 00 00 00 00 00 00 00 00 00  error',
  ' unevictable:0 dirty:0 writeback:0 unstable:0',
  '12 Corrected bytes, 0 unrecoverable blocks',
  'acme 1-0044: probe success!',
  'acme 1-0044: RX_TIMEOUT=20',
  'rcu: RCU CPU stall warnings timeout set to 100 (rcu_cpu_stall_timeout).',
  'systemd[1]: Started crash report submission daemon.',
  'IPv6: ADDRCONF(NETDEV_UP): eth0: link is not ready',
  'kmemleak: Kernel memory leak detector initialized',
  'FAT-fs (mmcblk0p1): Volume was not properly unmounted. Some data may be corrupt.',
  'Err:   pl011@9000000',
  "acme-hdmi 12d00000.hdmi: Failed to get supply 'vdd': -517",
])('%j does not', (text) => {
  expect(reportsError({ text })).toBe(false);
});

test('a level counts beside the words', () => {
  expect(reportsError({ text: 'acme: state 4 in handler', level: 3 })).toBe(true);
  expect(reportsError({ text: 'acme: state 4 in handler', level: 4 })).toBe(false);
  expect(reportsError({ text: 'acme: lookup failed', level: 7 })).toBe(false);
});

test.each([
  ['lima 13000000.gpu: pp0 error', '13000000.gpu'],
  ['smsc911x 5000000.ethernet eth0: failed', '5000000.ethernet'],
  ['usb 1-2.1: failed', 'usb 1-2.1'],
  ['EXT4-fs (sda1): failed', 'sda1'],
  ['mmc1: failed', 'mmc1'],
  ['s5p_jpeg_irq:88: failed', 's5p_jpeg'],
  ['origen sshd[90]: failed', 'sshd'],
  ['ERROR: could not get clock /soc/isp@12000000:uart(3)', '12000000.isp'],
  ['ERROR: could not get a clock', null],
])('%j is from %j', (text, device) => {
  expect(deviceOfLine(text)).toBe(device);
});
