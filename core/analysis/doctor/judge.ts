import type { Profile } from '../../formats/profile/schema';
import type { TreeCheck } from '../tree-check/check-tree';
import { checkCma, checkKernel, checkMemory, checkModel, checkSoc } from './checks/board';
import { checkDrm, checkHeaps, checkPrime, checkVgem } from './checks/buffers';
import * as debugging from './checks/debugging';
import { checkDevice, checkMali, checkSystemMmu } from './checks/devices';
import { checkG2d, checkG2dHazard } from './checks/g2d';
import { checkUnlistedRole } from './checks/unlisted';
import { checkDeviceTree } from './checks/tree';
import type { DoctorFacts } from './facts';
import { configFragment } from './kconfig/fragment';
import type { DoctorReport } from './report';
import { walkTree } from './tree/walk-tree';
import { deviceTopics, TOPICS, type TopicId } from './topics';
import { settingsOf, toCheck, type CheckResult } from './check-result';

type Judge = (facts: DoctorFacts, profile: Profile, drafted: boolean) => CheckResult | null;

const JUDGES: Record<TopicId, Judge> = {
  model: checkModel,
  soc: checkSoc,
  kernel: checkKernel,
  memory: checkMemory,
  cma: checkCma,
  tree: checkDeviceTree,
  root: debugging.checkRoot,
  config: debugging.checkConfig,
  debugfs: debugging.checkDebugfs,
  tracepoints: debugging.checkTracepoints,
  'cma-bitmap': debugging.checkCmaBitmap,
  bufinfo: debugging.checkBufinfo,
  drm: checkDrm,
  vgem: checkVgem,
  prime: checkPrime,
  heaps: checkHeaps,
  g2d: checkG2d,
  'g2d-hazard': checkG2dHazard,
  mali: checkMali,
  'system-mmu': checkSystemMmu,
};

export interface Examination {
  target: string;
  profile: Profile;
  /** The profile was made from what this board reports. */
  drafted?: boolean;
  /** The running tree, checked against the kernel's source. */
  sourceCheck?: TreeCheck;
}

export function judgeBoard(gathered: DoctorFacts, examination: Examination): DoctorReport {
  const { target, profile, drafted = false, sourceCheck } = examination;
  const { findings, nodes } = walkTree(gathered, profile, sourceCheck);
  const facts = { ...gathered, findings };
  const general = TOPICS.flatMap((topic) => {
    const result = JUDGES[topic.id](facts, profile, drafted);
    return result ? { topic, result } : [];
  });
  const devices = deviceTopics(profile).map(({ topic, role, device }) => ({
    topic,
    result: device ? checkDevice(facts, device) : checkUnlistedRole(facts, role),
  }));
  const judged = [...general, ...devices];
  const settings = judged.flatMap(({ result }) => settingsOf(result));

  return {
    origin: 'live',
    target,
    model: facts.model,
    kernel: facts.kernel,
    profile: { id: profile.id, name: profile.name },
    passed: judged.every(({ result }) => result.status !== 'failed'),
    checks: judged.map(({ topic, result }) => toCheck(topic, result, facts)),
    findings,
    nodes,
    config: configFragment(facts, settings),
    configSource: facts.config?.source ?? null,
  };
}
