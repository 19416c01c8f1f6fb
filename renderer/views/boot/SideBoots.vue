<script setup lang="ts">
import { computed, ref } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import type { Boot } from '#core/analysis/boot/boot';
import { formatDuration } from '#core/base/units';
import EmptyState from '../../components/EmptyState.vue';
import QuoteRow from '../findings/QuoteRow.vue';
import BootVerdict from './BootVerdict.vue';
import SlowestCalls from './SlowestCalls.vue';
import StageTimeline from './StageTimeline.vue';

const PROBE_CLASSES = { failed: 'error', pending: 'warning', deferred: 'muted' };

const props = defineProps<{ side: SideName; boots: Boot[] }>();
/** Null follows the newest boot, as a console brings more. */
const chosenNumber = ref<number | null>(null);
const boot = computed(
  () => props.boots.find(({ number }) => number === chosenNumber.value) ?? props.boots.at(-1),
);
</script>

<template>
  <div v-if="boot" class="stack">
    <select v-if="boots.length > 1" v-model="chosenNumber" aria-label="Boot to show">
      <option :value="null">The latest of {{ boots.length }} boots</option>
      <option v-for="{ number, verdict } in boots" :key="number" :value="number">
        Boot {{ number }}: {{ verdict.summary }}
      </option>
    </select>
    <BootVerdict :side="side" :boot="boot" />
    <StageTimeline :side="side" :boot="boot" />
    <SlowestCalls v-if="boot.initcalls?.slowest.length" :side="side" :ranking="boot.initcalls" />

    <section v-if="boot.silences.length" class="panel stack" aria-label="Longest silences">
      <h2>Longest silences</h2>
      <p v-if="!boot.initcalls" class="muted">
        To rank the initcalls and probes by their time, boot with
        <code>initcall_debug ignore_loglevel</code>.
      </p>
      <div v-for="({ durationUs, before, after }, rank) in boot.silences" :key="rank" class="entry">
        <strong class="number">{{ formatDuration(durationUs) }}</strong>
        <div>
          <QuoteRow :side="side" :quote="before" />
          <QuoteRow class="muted" :side="side" :quote="after" />
        </div>
      </div>
    </section>

    <section v-if="boot.probes.length" class="panel stack" aria-label="Probes">
      <h2>Failed and deferred probes</h2>
      <div v-for="{ device, outcome, attempts, quote } in boot.probes" :key="device" class="entry">
        <span class="number" :class="PROBE_CLASSES[outcome]">
          {{ outcome }}{{ attempts > 1 ? ` ×${attempts}` : '' }}
        </span>
        <QuoteRow :side="side" :quote="quote" />
      </div>
    </section>
  </div>
  <div v-else>
    <EmptyState title="No boot in this capture">
      <p>
        Open a saved console log or dmesg, or attach the serial console and reset the board. For the
        boot loader's times, save the log with your terminal's timestamps.
      </p>
    </EmptyState>
  </div>
</template>

<style scoped>
.entry {
  display: grid;
  grid-template-columns: 76px minmax(0, 1fr);
  align-items: baseline;
  gap: 12px;
}
</style>
