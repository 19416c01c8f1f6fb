import type { Rule } from '../rule';

export const lossRules: Rule[] = [
  {
    // A slow console fell so far behind that the log buffer wrapped.
    key: 'printk messages dropped',
    pattern: /\*\* (\d{1,15}) printk messages dropped \*\*/,
    read: ([, count]) => {
      const reason = 'the kernel dropped messages that the console could not keep up with';
      return [{ type: 'gap', durationUs: 0, reason, lostEvents: Number(count) }];
    },
  },
];
