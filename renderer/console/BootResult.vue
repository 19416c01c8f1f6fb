<script setup lang="ts">
import { computed } from 'vue';
import type { BootReport } from '#core/analysis/boot-test/report';
import { describeCounts, describeDifferences } from '#core/analysis/boot-test/report-text';
import { describeFailures, OUTCOME_NAMES } from '#core/analysis/boot-test/report-text';
import { ask } from '../api/client';
import { useNavigation } from '../stores/navigation';
import { useWorkbench } from '../stores/workbench';
import { useBoot } from './boot-store';
import { useConsole } from './console-store';

const OUTCOME_CLASSES = { good: 'good', bad: 'error', 'broken-bench': 'warning' };

const props = defineProps<{ report: BootReport }>();
const store = useConsole();
const boot = useBoot();
const workbench = useWorkbench();
const navigation = useNavigation();
const laterCrash = computed(() => props.report.outcome === 'good' && store.session?.crashSinceBoot);
const differences = computed(() => {
  const { differences } = props.report;
  return differences && describeDifferences(differences);
});

async function showInViews(): Promise<void> {
  const { capture, baseline, boots } = props.report;
  await ask('openFile', { path: capture!, side: 'left' });
  // A good boot has since taken the place of the one that it was compared with.
  const hasBaseline = baseline && boots.at(-1)?.outcome !== 'good';
  if (hasBaseline) await ask('openFile', { path: baseline.path, side: 'right' });
  navigation.viewId = 'boot';
}
</script>

<template>
  <aside class="stack" aria-label="Boot result">
    <header class="row">
      <h2 class="grow" :class="laterCrash ? 'error' : OUTCOME_CLASSES[report.outcome]">
        {{ laterCrash ? `Booted, then ${laterCrash}` : OUTCOME_NAMES[report.outcome] }}
      </h2>
      <button v-if="report.capture" class="link" @click="workbench.attempt(showInViews)">
        Show this boot
      </button>
      <button
        v-if="boot.lastRequest && store.isOpen"
        :title="`Play ${boot.lastRequest.id} as it is saved now`"
        @click="workbench.attempt(() => boot.start(boot.lastRequest!))"
      >
        Boot again
      </button>
      <button class="quiet" aria-label="Dismiss the result" @click="boot.dismiss">✕</button>
    </header>
    <template v-if="report.boots.length > 1">
      <p>{{ describeCounts(report) }}</p>
      <p v-for="line in describeFailures(report)" :key="line">{{ line }}</p>
    </template>
    <p v-else>{{ report.summary }}</p>
    <p v-for="problem in report.problems" :key="problem" class="warning">{{ problem }}</p>

    <details v-for="(finding, index) in report.findings" :key="index">
      <summary :class="finding.severity === 'info' ? 'muted' : finding.severity">
        {{ finding.title }}
      </summary>
      <p>{{ finding.explanation }}</p>
      <p v-for="action in finding.actions" :key="action" class="muted">{{ action }}</p>
    </details>

    <section v-if="differences?.length" aria-label="Differences">
      <h3>What differs from the last good boot</h3>
      <p
        v-for="(line, index) in differences"
        :key="index"
        :class="{ 'mono quoted': line.startsWith(' ') }"
      >
        {{ line }}
      </p>
    </section>
    <p v-else-if="differences" class="muted">Nothing differs from the last good boot.</p>
    <p v-else-if="report.outcome !== 'broken-bench'" class="muted">
      There is no earlier good boot to compare with.
    </p>
  </aside>
</template>

<style scoped>
aside {
  flex: 0 1 auto;
  max-height: 62%;
  gap: 6px;
  padding: 4px 6px 8px 10px;
  overflow-y: auto;
  overflow-wrap: anywhere;
  border-bottom: 1px solid var(--border);
}
summary {
  cursor: pointer;
}
details p,
.quoted {
  padding-left: 14px;
}
</style>
