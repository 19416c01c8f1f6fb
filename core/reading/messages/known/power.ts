import type { KnownMessage } from '../known-message';

const SET_VOLTAGE = String.raw`(?:fail(?:ed)?|unable|can ?not|could(?: not|n't))(?: to)? (?:set|scale|change|raise|increase|restore) (?:\S+ ){0,2}(?:voltages?|volt|vdd\w*)\b|set_voltage\S* .{0,20}fail`;
/** EIO, ENXIO, EAGAIN, ETIMEDOUT and EREMOTEIO are what an I2C transfer fails with. */
const BUS_ERRNO = String.raw`[ =(:]-(?:5|6|11|110|121)\b`;
const AROUND_VOLTAGE = /i2c|spi|pmic|regulator|volt|freq|dvfs|\bopp|_opp/i;

export const powerMessages: KnownMessage[] = [
  {
    kind: 'power.domain-failed',
    severity: 'error',
    signs: [
      /^Power domain (.{1,40}) enable failed/,
      /failed to (?:get ack on|set idle on|set) domain '(\S+)'/,
      /(?:fail(?:ed)?|unable) to (?:power[ -]?(?:on|up)|enable|turn on) (?:\S+ ){0,2}domain(?: '?([\w-]+))?/i,
      /(\S+) status stuck at 'off'/,
    ],
    example: 'Power domain G3D enable failed',
    title: 'A power domain did not switch: {}',
    explanation:
      'The power controller did not confirm the change. An access to a device in that domain ' +
      'then aborts or times out.',
    actions: [
      'Check that the clocks which the domain needs while it switches are running, and that its ' +
        'supply is on.',
    ],
  },
  {
    kind: 'power.domain-failed',
    severity: 'warning',
    signs: [
      /^Power domain (.{1,40}) disable failed/,
      /(?:fail(?:ed)?|unable) to (?:power[ -]?(?:off|down)|turn off) (?:\S+ ){0,2}domain(?: '?([\w-]+))?/i,
      /(\S+) status stuck at 'on'/,
    ],
    example: 'Power domain LCD0 disable failed',
    title: 'A power domain did not switch off: {}',
    explanation:
      'The domain may be left half off, so that the next access to one of its devices aborts or ' +
      'times out. A device in it was still busy, or a clock that the switch needs was gated.',
    actions: [
      'Check which clocks run while the domain switches. To confirm it, keep the domain on: write ' +
        '"on" to power/control of one of its devices.',
    ],
    routineAtBoot: 'An unused power domain stays on, which costs only power.',
  },
  {
    kind: 'power.regulator-failed',
    severity: 'error',
    signs: [new RegExp(`(?:${SET_VOLTAGE}|Failed to change cpu frequency).*${BUS_ERRNO}`, 'i')],
    example: 'cpu cpu0: _set_opp_voltage: failed to set voltage (950000 950000 950000 mV): -110',
    title: 'The PMIC does not answer, so a voltage could not be set',
    explanation:
      "The error is that of a transfer on the PMIC's bus. A change of frequency that needs the " +
      'voltage fails with it.',
    actions: [
      "Check the PMIC's I2C bus: its clock, pins and speed, and that it is not suspended or held " +
        'by another chip.',
    ],
    tells: AROUND_VOLTAGE,
  },
  {
    kind: 'power.regulator-failed',
    severity: 'warning',
    signs: [new RegExp(SET_VOLTAGE, 'i')],
    example: 'cpu cpu0: _set_opp_voltage: failed to set voltage (1400000 1400000 1400000 mV): -22',
    title: 'A regulator did not take the voltage that was asked for: {}',
    explanation: "Error -22 means that the voltage lies outside the regulator's limits.",
    actions: ['Compare the OPP table with regulator-min-microvolt and regulator-max-microvolt.'],
    tells: AROUND_VOLTAGE,
  },
  {
    kind: 'power.overheated',
    severity: 'error',
    signs: [/critical temperature reached/i, /Temperature too high/],
    example: 'thermal thermal_zone0: critical temperature reached (121 C), shutting down',
    title: 'The board overheated',
    showsCause: true,
    explanation: 'A sensor passed its critical trip point, at which the kernel shuts down.',
    actions: ["Check the cooling. If the board is cool, check the sensor's calibration."],
  },
  {
    kind: 'power.under-voltage',
    severity: 'warning',
    signs: ['Under-voltage detected', 'Undervoltage detected'],
    example: 'hwmon hwmon1: Undervoltage detected!',
    title: 'The supply voltage dropped',
    showsCause: true,
    explanation: 'Storage, USB and GPU errors near that time may all follow from it.',
    actions: ['Use a stronger supply and a shorter cable.'],
  },
  {
    kind: 'power.suspend-failed',
    severity: 'error',
    signs: [
      /Freezing .{0,30}failed after|Some devices failed to suspend/,
      /PM: (?:Device \S+ )?failed to (?:suspend|resume|freeze)/,
      /dpm_run_callback\(\): \S+ .*returns -\d+/,
    ],
    example: 'PM: Device 12480000.hsotg failed to suspend: error -16',
    title: 'Suspend or resume failed',
    explanation: 'A task would not freeze, or the callback of the device named below failed.',
    actions: ['Boot with no_console_suspend, and narrow it down with /sys/power/pm_test.'],
  },
];
