import { hex, sequence, type Rule } from '../rule';

const GFP_MOVABLE = 0x8;
/** The first kernels with page_owner print a block's type as a number, and CMA's is this. */
const CMA_BLOCK_TYPES = ['CMA', '4'];

/** Records of debugfs's page_owner, and those that the kernel logs when it dumps a page. */
export const pageOwnerRules: Rule[] = [
  {
    key: 'allocated via order ',
    pattern: sequence(
      /[Pp]age (?:last )?allocated via order (\d{1,2}), (?:migratetype \w+, gfp_)?/,
      /mask (?:0x)?([\da-f]{1,8})\b/,
      // The pid came in Linux 5.11, and the name in 5.18.
      /(?:\S* pid (\d{1,10})(?:, tgid \d+ \((.{1,16}?)\)(?:,|$))?)?/,
    ),
    read: ([, order, mask, pid, name]) => [
      {
        type: 'page.owner',
        pfn: null,
        pages: 2 ** Math.min(Number(order), 20),
        isMovable: (hex(mask) & GFP_MOVABLE) !== 0,
        isInCma: null,
        ...(name && { task: `${name}-${pid}` }),
      },
    ],
  },
  {
    key: ' Block ',
    pattern: /\bPFN (0x[\da-f]{1,12}|\d{1,15}) (?:type \w+ )?Block \d+ type (\w+)/,
    amend: ([, pfn, blockType = ''], reports) => {
      const record = reports.latest('page.owner');
      if (!record || record.pfn !== null) return;
      record.pfn = Number(pfn);
      record.isInCma = CMA_BLOCK_TYPES.includes(blockType);
    },
  },
];
