import type { EventOf } from '../../../formats/events';
import type { OpenReports, Rule } from '../rule';

const SYMBOL = /(?<![\w.])([A-Za-z_][\w.]{0,120})\+0x[\da-f]+\/0x/;

function oops(kind: EventOf<'kernel.oops'>['kind'], key: string, pattern: RegExp): Rule {
  return {
    key,
    pattern,
    openEnded: true,
    read: ([message]) => {
      const symbol = SYMBOL.exec(message)?.[1];
      return [{ type: 'kernel.oops', kind, message, ...(symbol && { symbol }) }];
    },
  };
}

function detail(field: 'symbol' | 'task', key: string, pattern: RegExp): Rule {
  const amend = ([, value]: RegExpExecArray, reports: OpenReports) => {
    const open = reports.latest('kernel.oops');
    if (open) open[field] ??= value;
  };
  return { key, pattern, amend };
}

/** The line with which the kernel starts its dump, often after another that gave the cause. */
export const DUMP_HEADING = /^(?:Internal error|Oops): /;

/** The last line of a panic, which may be all that is left of it on a screen. */
export const PANIC_CLOSING = /\bend Kernel panic|\]---$/;

/** Stands for an oops of which an excerpt, or a ring buffer, holds only the end. */
export const HEADLESS_OOPS = 'Oops (its first lines are missing)';

export const crashRules: Rule[] = [
  {
    // The closing line repeats the message, which may itself repeat a fault.
    key: 'Kernel panic',
    pattern: /(?:\[ ?)?(?:\bend )?Kernel panic ?[-–—] ?not syncing(?:: ?(.*)|$)/,
    openEnded: true,
    read: ([, message = '']) => [{ type: 'kernel.panic', message: message.replace(/ ?\]-+$/, '') }],
  },
  oops(
    'oops',
    'Unable to handle kernel',
    /Unable to handle kernel (?:NULL|paging|\w+ (?:to|from|of)) .*/,
  ),
  oops('oops', 'Unhandled ', /Unhandled (?:fault|prefetch abort): (?!status ).*/),
  oops('oops', 'BUG: ', /BUG: (?:unable to handle|kernel NULL pointer) .*/),
  oops('oops', 'Bad mode in ', /^Bad mode in \w+ .*handler detected.*/),
  oops('oops', 'SError Interrupt', /^SError Interrupt on CPU.*/),
  oops('warning', 'Division by zero', /^Division by zero in kernel.*/),
  oops('warning', 'UBSAN: ', /^UBSAN: .+/),
  oops('bug', 'Oops - BUG', /Internal error: Oops - BUG.*/),
  oops('oops', 'Internal error: ', /Internal error: (?:Oops|.{0,80}\[#\d+\]).*/),
  oops('oops', 'Oops: ', /^Oops: .{0,120}\[#\d+\].*/),
  oops('bug', 'ernel BUG at ', /[Kk]ernel BUG at \S+.*/),
  oops('bug', 'BUG: ', /(?:^|(?<=watchdog: ))BUG: .+/),
  oops('warning', 'WARNING: ', /WARNING: (?:CPU: \d+ PID: \d+ at|at \S+:\d|\S+:\d+ at ).*/),
  oops(
    'warning',
    'WARNING: ',
    /^WARNING: (?:possible \w+ lock|inconsistent lock|suspicious RCU).*/,
  ),
  oops(
    'warning',
    'INFO: ',
    /INFO: (?:task .{1,40} blocked (?:in I\/O wait )?for more|rcu_\w+ (?:self-)?detected).*/,
  ),
  oops('warning', 'hard LOCKUP', /Watchdog detected hard LOCKUP.*/),
  oops('warning', 'allocation failure', /page allocation failure[:.] order:\d+.*/),
  {
    key: 'Code: ',
    pattern: /^Code: (?:[\da-f]{4,8} )+\([\da-f]{4,8}\)/,
    read: () => [{ type: 'kernel.oops', kind: 'oops', message: HEADLESS_OOPS }],
  },
  detail('symbol', 'PC is at ', /PC is at ([A-Za-z_][\w.]*)/),
  detail('symbol', 'pc : ', /^pc : ([A-Za-z_][\w.]*)\+0x/),
  detail('symbol', 'RIP: ', /^RIP: \w+:([A-Za-z_][\w.]*)\+0x/),
  detail('task', 'omm: ', /(?:PID|Pid): \d+,? [Cc]omm: (\S+)/),
  detail('task', ' (pid: ', /^Process (.{1,16}) \(pid: \d/),
];
