<script setup lang="ts">
import { computed } from 'vue';
import { labelOf, type DoctorCheck, type Status } from '#core/analysis/doctor/report';
import CopyBlock from './CopyBlock.vue';

const STATUS_CLASSES: Record<Status, string> = {
  failed: 'error',
  warning: 'warning',
  unknown: 'warning',
  optional: 'warning',
  passed: 'good',
  absent: 'muted',
};

const props = defineProps<{ check: DoctorCheck }>();
const blocks = computed(() => {
  const { commands, config, deviceTree } = props.check;
  return [
    { heading: 'On the board', kind: 'commands', text: commands.join('\n') },
    { heading: 'Kernel config', kind: 'fragment', text: config.join('\n') },
    { heading: 'Device tree', kind: 'snippet', text: deviceTree ?? '' },
  ].filter(({ text }) => text);
});
</script>

<template>
  <tr :data-check="check.id" :class="{ muted: check.status === 'absent' }">
    <td class="status" :class="STATUS_CLASSES[check.status]">{{ labelOf(check) }}</td>
    <th scope="row">{{ check.title }}</th>
    <td>
      <details v-if="check.remedy" :open="check.status === 'failed'">
        <summary>{{ check.finding }}</summary>
        <div class="stack cure">
          <pre v-if="check.evidence.length" class="evidence">{{ check.evidence.join('\n') }}</pre>
          <p>{{ check.remedy }}</p>
          <CopyBlock
            v-for="{ heading, kind, text } in blocks"
            :key="kind"
            :heading="heading"
            :text="text"
            :what="`the ${kind} for ${check.title}`"
          />
        </div>
      </details>
      <template v-else>{{ check.finding }}</template>
    </td>
  </tr>
</template>

<style scoped>
td,
th {
  padding-block: 3px;
  border: 0;
  border-top: 1px solid var(--grid);
  vertical-align: top;
  overflow-wrap: anywhere;
}
th {
  width: 180px;
  color: inherit;
  white-space: normal;
}
.status {
  width: 130px;
}
.status.error {
  font-weight: 600;
}
.cure {
  gap: 6px;
  padding: 4px 0 4px 13px;
}
.evidence {
  padding-left: 8px;
  border-left: 2px solid var(--border);
  white-space: pre-wrap;
}
</style>
