<script setup lang="ts">
import { computed } from 'vue';
import {
  fragmentAdvice,
  shownGroups,
  summarise,
  type DoctorReport,
} from '#core/analysis/doctor/report';
import type { Finding } from '#core/analysis/diagnosis/finding';
import { reportText } from '#core/analysis/doctor/report-text';
import OriginTag from '../../components/OriginTag.vue';
import { useDeviceTree } from '../../stores/device-tree';
import { useNavigation } from '../../stores/navigation';
import FindingCard from '../findings/FindingCard.vue';
import CheckRow from './CheckRow.vue';
import CopyBlock from './CopyBlock.vue';
import CopyButton from '../../components/CopyButton.vue';

const props = defineProps<{ report: DoctorReport; checkedAt: number; isDisconnected: boolean }>();
const deviceTree = useDeviceTree();
const navigation = useNavigation();
/** A note is read in the tree, beside its nodes. */
const problems = computed(() =>
  props.report.findings.filter(({ severity }) => severity !== 'info'),
);

function showInTree(finding?: Finding): void {
  deviceTree.showBoard(props.report, finding);
  navigation.viewId = 'tree';
}
</script>

<template>
  <div class="checklist">
    <div class="stack">
      <FindingCard v-for="(finding, rank) in problems" :key="rank" :finding="finding">
        <button class="quiet" @click="showInTree(finding)">Show in the tree</button>
      </FindingCard>
      <section v-for="{ group, checks } in shownGroups(report)" :key="group" class="panel flush">
        <h2 class="group">{{ group }}</h2>
        <table :aria-label="group">
          <tbody>
            <CheckRow v-for="check in checks" :key="check.id" :check="check" />
          </tbody>
        </table>
      </section>
    </div>
    <aside class="stack">
      <section class="panel stack" aria-label="Result">
        <div class="row">
          <h2 class="grow" :class="report.passed ? 'good' : 'error'">
            {{ report.passed ? 'No check failed' : 'Some checks failed' }}
          </h2>
          <OriginTag :origin="report.origin" />
        </div>
        <p>{{ summarise(report) }}</p>
        <p class="muted">
          <span class="mono">{{ report.target }}</span> against {{ report.profile.name }}, at
          {{ new Date(checkedAt).toLocaleTimeString() }}.
        </p>
        <p v-if="isDisconnected" class="warning">That board is no longer connected.</p>
        <div class="row wrap">
          <CopyButton label="Copy report" what="report" :text="reportText(report)" />
          <button v-if="report.nodes.length" @click="showInTree()">Show the tree</button>
        </div>
      </section>
      <section v-if="report.config.length" class="panel stack">
        <h2>One fragment for all checks</h2>
        <CopyBlock
          heading="Kernel config"
          what="the merged fragment"
          :text="report.config.join('\n')"
        />
        <p class="muted">{{ fragmentAdvice(report) }}</p>
      </section>
    </aside>
  </div>
</template>

<style scoped>
.checklist {
  display: grid;
  grid-template-columns: minmax(0, 1fr) minmax(0, min(340px, 32%));
  align-items: start;
  gap: 8px;
}
.group {
  padding: 5px 10px;
}
table {
  table-layout: fixed;
}
aside {
  position: sticky;
  top: 0;
  overflow-wrap: anywhere;
}
</style>
