<script setup lang="ts">
import { computed } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { STAGE_NAMES, type Boot } from '#core/analysis/boot/boot';
import { formatDuration } from '#core/base/units';
import LineLink from '../../components/LineLink.vue';

const MAX_TICKS = 5;
const TICK_FACTORS = [1, 2, 5, 10];

const props = defineProps<{ side: SideName; boot: Boot }>();
const totalUs = computed(() => props.boot.durationUs ?? 0);

const ticksUs = computed(() => {
  if (!totalUs.value) return [];
  const roughUs = totalUs.value / MAX_TICKS;
  const decadeUs = 10 ** Math.floor(Math.log10(roughUs));
  const stepUs = decadeUs * TICK_FACTORS.find((factor) => factor * decadeUs >= roughUs)!;
  return Array.from({ length: Math.floor(totalUs.value / stepUs) + 1 }, (_, tick) => tick * stepUs);
});

function spanStyle(startUs: number, durationUs = 0) {
  const share = (us: number) => `${(100 * us) / totalUs.value}%`;
  return { left: share(startUs), width: share(durationUs) };
}
</script>

<template>
  <section class="panel" aria-label="Stages">
    <h2>Stages</h2>
    <table>
      <tbody>
        <tr v-for="({ stage, quote, startUs, durationUs }, row) in boot.stages" :key="stage">
          <td class="name" :title="quote.text">{{ STAGE_NAMES[stage] }}</td>
          <td class="muted line"><LineLink :side="side" :line="quote.line" /></td>
          <td class="number duration">
            {{ durationUs === null ? '' : formatDuration(durationUs) }}
          </td>
          <td>
            <span v-if="startUs === null" class="muted">no timestamps</span>
            <div v-else-if="totalUs" class="track">
              <i v-for="tickUs in ticksUs" :key="tickUs" class="tick" :style="spanStyle(tickUs)" />
              <i
                class="bar"
                :class="{ last: boot.verdict.outcome === 'stopped' && !boot.stages[row + 1] }"
                :style="spanStyle(startUs, durationUs ?? 0)"
                :title="`From ${formatDuration(startUs)}`"
              />
            </div>
          </td>
        </tr>
        <tr v-if="totalUs" class="muted">
          <td colspan="2" class="name">Since the first timed line</td>
          <td class="number duration">{{ formatDuration(totalUs) }}</td>
          <td>
            <div class="track">
              <span v-for="tickUs in ticksUs" :key="tickUs" :style="spanStyle(tickUs)">
                {{ tickUs ? formatDuration(tickUs) : 0 }}
              </span>
            </div>
          </td>
        </tr>
      </tbody>
    </table>
  </section>
</template>

<style scoped>
.name {
  width: 112px;
  padding: 0;
  white-space: nowrap;
}
.line,
.duration {
  width: 64px;
  padding: 0;
}
.track {
  position: relative;
  height: 23px;
  margin: 0 10px;
}
.track > * {
  position: absolute;
}
.track > span {
  display: flex;
  justify-content: center;
  top: 3px;
  font-size: 11px;
  white-space: nowrap;
}
.tick {
  height: 100%;
  border-left: 1px solid var(--grid);
}
.bar {
  top: 6px;
  min-width: 2px;
  height: 11px;
  border-radius: 2px;
  background: var(--baseline);
}
.bar.last {
  background: var(--error);
}
</style>
