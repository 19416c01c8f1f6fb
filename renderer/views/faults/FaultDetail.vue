<script setup lang="ts">
import { computed } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import {
  bufferRelations,
  describeAccess,
  describeDoubt,
  describeLife,
  nameOfMapping,
} from '#core/capture/mmu/describe-fault';
import { endOf } from '#core/capture/mmu/mapping-history';
import type { QueryResult } from '#core/presentation/queries/index';
import { formatBytes, formatDuration, formatHex, formatMoment } from '#core/base/units';
import LineLink from '../../components/LineLink.vue';
import { useTimeline } from '../../stores/timeline';

const props = defineProps<{ side: SideName; detail: NonNullable<QueryResult<'fault'>> }>();
const timeline = useTimeline();
const fault = computed(() => props.detail.fault);
const isMali = computed(() => fault.value.mmu === 'mali');

const relations = computed(() =>
  props.detail.surroundings ? bufferRelations(fault.value, props.detail.surroundings) : [],
);
const access = computed(() => describeAccess(fault.value));
const withoutBuffer = computed(() => {
  const { surroundings, noMappings } = props.detail;
  if (!surroundings)
    return 'In a flood of faults, only the first are looked up. Choose an earlier fault.';
  if (surroundings.mappingsKnown)
    return 'This address is not in or next to any known buffer, mapped or freed.';
  return `Not known. ${noMappings.reason} ${noMappings.remedy}`;
});
</script>

<template>
  <section class="panel stack" aria-label="The chosen fault">
    <header class="row">
      <h2 class="grow">
        {{ isMali ? 'Mali' : 'System MMU' }} fault at
        <span class="mono">{{ formatHex(fault.address) }}</span>
      </h2>
      <button class="link" @click="timeline.pin(side, fault.timeUs)">
        {{ formatMoment(fault.timeUs) }}
      </button>
      <LineLink :side="side" :line="fault.line" />
    </header>
    <dl>
      <dt>Raised by</dt>
      <dd>
        {{
          [fault.unit, fault.device, fault.kind].filter(Boolean).join(', ') ||
          'The message does not say.'
        }}
      </dd>

      <dt>Access</dt>
      <dd>
        {{ access.word }}
        <p v-if="fault.accessUnreliable" class="muted">{{ access.sentence }}</p>
      </dd>

      <template v-if="isMali">
        <dt>Process</dt>
        <dd v-if="fault.space">{{ fault.space }}</dd>
        <dd v-else class="muted">Not known: the driver's message names none.</dd>
      </template>

      <dt>Buffer</dt>
      <dd>
        <p v-for="{ relation, words, mapping } in relations" :key="relation">
          The address is {{ words }} <strong>{{ nameOfMapping(mapping) }}</strong>.
          <span class="muted extent">
            <span class="mono"
              >{{ formatHex(mapping.address) }}–{{ formatHex(endOf(mapping)) }}</span
            >, {{ formatBytes(mapping.bytes)
            }}{{ mapping.writable === false ? ', read-only' : '' }},
            {{ describeLife(mapping, fault.timeUs) }}
          </span>
          {{ ' ' }}<LineLink :side="side" :line="mapping.line" />
        </p>
        <p v-if="!relations.length" class="muted">{{ withoutBuffer }}</p>
        <p v-else-if="detail.surroundings?.doubt" class="warning">
          {{ describeDoubt(detail.surroundings) }}
        </p>
      </dd>

      <template v-if="isMali">
        <dt>Job</dt>
        <dd v-if="detail.job">
          {{ detail.job.unit }} job {{ detail.job.job
          }}{{ detail.job.task ? ` of ${detail.job.task}` : '' }},
          {{ formatDuration(fault.timeUs - detail.job.startUs) }} after it started
        </dd>
        <dd v-else class="muted">No job of this core was recorded at that time.</dd>
      </template>

      <dt>Walk</dt>
      <dd v-if="fault.walk?.length">
        <p v-if="fault.pageTableBase !== undefined" class="muted">
          From the table at <span class="mono">{{ formatHex(fault.pageTableBase) }}</span>
        </p>
        <table aria-label="Page-table walk">
          <thead>
            <tr>
              <th>Level</th>
              <th class="number">Index</th>
              <th>Entry</th>
              <th>Meaning</th>
            </tr>
          </thead>
          <tbody>
            <tr v-for="{ level, index, entry, meaning } in fault.walk" :key="level">
              <td>{{ level }}</td>
              <td class="number">{{ index }}</td>
              <td class="mono">{{ entry === null ? '' : formatHex(entry) }}</td>
              <td>{{ meaning }}</td>
            </tr>
          </tbody>
        </table>
      </dd>
      <dd v-else class="muted">The driver did not print its page tables.</dd>
    </dl>
  </section>
</template>

<style scoped>
dl {
  display: grid;
  grid-template-columns: 76px minmax(0, 1fr);
  gap: 6px 10px;
}
dt {
  color: var(--muted);
}
.extent {
  display: inline-block;
}
th:first-child,
td:first-child {
  padding-left: 0;
}
</style>
