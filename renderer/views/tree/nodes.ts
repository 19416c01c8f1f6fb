import type { NodeState, OutlineNode, Supplier } from '#core/analysis/devices/outline';
import type { Finding } from '#core/analysis/diagnosis/finding';

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

/** "mali-supply", or what the link is where no property names it. */
export function linkName({ kind, property }: Supplier): string {
  if (property) return property;
  return kind === 'other' ? 'awaited' : kind;
}

/** The findings that are about a node or cut it off, the gravest first. */
export function findingsOn({ path }: OutlineNode, findings: Finding[]): Finding[] {
  return findings.filter(
    ({ subject, subjects, cutsOff }) =>
      subject === path || subjects?.includes(path) || cutsOff?.includes(path),
  );
}

/** Only what an error or a warning is about has a colour, so that a sound tree has none. */
export function toneOf(node: OutlineNode, findings: Finding[]): 'error' | 'warning' | undefined {
  const severity = findingsOn(node, findings)[0]?.severity;
  return severity === 'info' ? undefined : severity;
}

export function isQuiet(state: NodeState | null): boolean {
  return state !== 'bound' && state !== 'enabled';
}
