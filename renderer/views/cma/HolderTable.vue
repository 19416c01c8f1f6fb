<script setup lang="ts">
import { computed } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { formatBytes, formatCount } from '#core/base/units';
import { useQuery } from '../../stores/use-answer';
import { usePalette } from '../../stores/palette';
import { useTimeline } from '../../stores/timeline';
import { holderColour } from './page-grid';

const props = defineProps<{ side: SideName }>();
const timeline = useTimeline();
const palette = usePalette();
const held = useQuery(props, 'cmaHolders', () => ({ timeUs: timeline.cursorOf(props.side) }));

/** All trends have one scale, so that their slopes can be compared. */
const mostBytes = computed(() =>
  Math.max(1, ...(held.value?.rows ?? []).flatMap(({ trendBytes }) => trendBytes)),
);

function outlineOf(trendBytes: number[]): string {
  const points = trendBytes.map((bytes, index) => {
    return `${index / (trendBytes.length - 1)},${1 - bytes / mostBytes.value}`;
  });
  return `0,1 ${points.join(' ')} 1,1`;
}

function formatGrowth(bytes: number): string {
  return bytes === 0 ? 'none' : `${bytes > 0 ? '+' : '−'}${formatBytes(Math.abs(bytes))}`;
}
</script>

<template>
  <section v-if="held" class="panel flush" aria-label="Holders">
    <table>
      <thead>
        <tr>
          <th>Holders at the cursor</th>
          <th class="number">PID</th>
          <th class="number">Held</th>
          <th class="number" title="Since the capture began">Growth</th>
          <th class="trend">From start to end</th>
        </tr>
      </thead>
      <tbody>
        <tr v-for="row in held.rows" :key="row.pid">
          <td>
            <span
              class="swatch"
              :style="{ background: holderColour(palette.colours, row.colour) }"
            />
            {{ row.process }}
          </td>
          <td class="number muted">{{ row.pid }}</td>
          <td class="number">{{ formatBytes(row.bytes) }}</td>
          <td class="number" :class="{ muted: row.growthBytes === 0 }">
            {{ formatGrowth(row.growthBytes) }}
          </td>
          <td>
            <svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">
              <polygon
                :points="outlineOf(row.trendBytes)"
                :fill="holderColour(palette.colours, row.colour)"
              />
            </svg>
          </td>
        </tr>
      </tbody>
      <tfoot class="muted">
        <tr>
          <td colspan="2">{{ formatCount(held.total, 'process', 'processes') }}</td>
          <td class="number">{{ formatBytes(held.processBytes) }}</td>
          <td colspan="2">
            <template v-if="held.sharedBytes">
              {{ formatBytes(held.sharedBytes) }} is shared, and counted once
            </template>
          </td>
        </tr>
        <tr v-if="held.kernelBytes">
          <td colspan="2">The kernel</td>
          <td class="number">{{ formatBytes(held.kernelBytes) }}</td>
        </tr>
        <tr>
          <td colspan="2">Not accounted for</td>
          <td class="number">
            {{ held.unaccountedBytes === null ? 'not known' : formatBytes(held.unaccountedBytes) }}
          </td>
          <td v-if="held.unaccountedBytes === null" colspan="2">That needs the bitmap</td>
        </tr>
      </tfoot>
    </table>
    <p v-if="!held.isScanned" class="muted">
      These asked for the pages. This capture has no scan, which would show who has them now.
    </p>
    <p v-for="limit in held.limits" :key="limit" class="warning">{{ limit }}</p>
  </section>
</template>

<style scoped>
.swatch {
  display: inline-block;
  margin-right: 4px;
}
.trend {
  width: 45%;
}
svg {
  display: block;
  width: 100%;
  height: 19px;
  opacity: 0.6;
}
tfoot {
  border-top: 1px solid var(--border);
}
p {
  padding: 2px 10px 6px;
}
</style>
