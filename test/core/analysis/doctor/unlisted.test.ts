import { expect, it } from 'vitest';
import { reportText } from '#core/analysis/doctor/report-text';
import { device, examine, idsWith, LINARO_ORIGEN, STOCK_ORIGEN, withConfig } from './fact-sets';

const BARE = { devices: [], gpu: null, g2d: null, systemMmu: false };
const EMPTY_BOARD = { ...STOCK_ORIGEN, commandLine: '', tree: [], devices: [] };
const unlisted = (changes) => examine({ ...EMPTY_BOARD, ...changes }, 'origen-mainline', BARE);

it('calls nothing that works absent, though the profile lists none of it', () => {
  const { report } = examine(STOCK_ORIGEN, 'origen-mainline', BARE);
  const working = ['mali', 'system-mmu', 'display', 'codec', 'mmc', 'usb', 'pmic'];
  expect(idsWith(report, 'passed')).toEqual(expect.arrayContaining(working));
});

it.for([
  ['mmc', { devices: [device('12530000.mmc', 's3c-sdhci')] }, /s3c-sdhci is bound/],
  ['mmc', { commandLine: 'root=/dev/mmcblk0p2' }, /root file system/],
  ['wifi', { classDevices: [{ role: 'wifi', name: 'phy0' }] }, /phy0/],
  ['mali', { deviceFiles: ['/dev/mali'] }, /\/dev\/mali/],
])('finds an unlisted %s', ([id, changes, finding]) => {
  expect(unlisted({})[id].status).toBe('absent');
  expect(unlisted(changes)[id]).toMatchObject({
    status: 'passed',
    finding: expect.stringMatching(finding),
  });
});

it('says of a device without a driver just that, and warns if its probe failed', () => {
  const devices = [device('12530000.mmc')];
  expect(reportText(unlisted({ devices }).report)).toMatch(/no driver +MMC: No driver is bound/);
  const log = ['s3c-sdhci: probe of 12530000.mmc failed with error -2'];
  expect(unlisted({ devices, log }).mmc).toMatchObject({
    status: 'warning',
    causes: ['probe-failed'],
  });
});

it("asks Linaro's 3.7 for the Mali option that it has", () => {
  const facts = withConfig({ ...LINARO_ORIGEN, deviceFiles: [] }, 'MALI400MP=n');
  expect(examine(facts, 'origen-linaro-3.7').mali.config).toEqual(['CONFIG_MALI400MP=y']);
});

it("knows Linaro's one Wi-Fi module, and asks for no SDIO option", () => {
  const built = withConfig(LINARO_ORIGEN, 'CFG80211 ATH6KL=m ATH6KL_PLATFORM_DATA');
  const wifi = (changes) => examine({ ...built, ...changes }, 'origen-linaro-3.7').wifi;
  const working = { devices: [device('mmc2:0001:1', 'ath6kl_sdio')], loadedModules: ['ath6kl'] };
  expect(wifi(working)).toMatchObject({ status: 'passed', config: [] });
  expect(wifi({ installedModules: ['ath6kl'] }).commands).toEqual(['modprobe ath6kl']);
});
