<script setup lang="ts">
import {
  fragmentAdvice,
  shownGroups,
  summarise,
  type DoctorReport,
} from '#core/analysis/doctor/report';
import { reportText } from '#core/analysis/doctor/report-text';
import OriginTag from '../../components/OriginTag.vue';
import CheckRow from './CheckRow.vue';
import CopyBlock from './CopyBlock.vue';
import CopyButton from '../../components/CopyButton.vue';

defineProps<{ report: DoctorReport; checkedAt: number; isDisconnected: boolean }>();
</script>

<template>
  <div class="checklist">
    <div class="stack">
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
        <div><CopyButton label="Copy report" what="report" :text="reportText(report)" /></div>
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
