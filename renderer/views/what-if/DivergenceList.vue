<script setup lang="ts">
import { ref } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { useQuery } from '../../stores/use-answer';
import { formatMoment } from '#core/base/units';
import { useTimeline } from '../../stores/timeline';

/** Divergences wrap over several lines, so they come in pages rather than in fixed rows. */
const PAGE_ROWS = 6;

const props = defineProps<{ side: SideName }>();
const timeline = useTimeline();
const offset = ref(0);
const page = useQuery(props, 'divergences', () => ({ offset: offset.value, limit: PAGE_ROWS }));
</script>

<template>
  <section v-if="page?.total" class="panel flush">
    <table aria-label="Divergences">
      <thead>
        <tr>
          <th class="number">At</th>
          <th>What differed</th>
          <th>Likely cause</th>
        </tr>
      </thead>
      <tbody>
        <tr v-for="({ timeUs, summary, cause }, index) in page.rows" :key="index">
          <td class="number">
            <button class="link" title="Put the cursor here" @click="timeline.pin(side, timeUs)">
              {{ formatMoment(timeUs, 100) }}
            </button>
          </td>
          <td>{{ summary }}</td>
          <td class="warning">{{ cause }}</td>
        </tr>
      </tbody>
    </table>
    <div v-if="page.total > PAGE_ROWS" class="row pages">
      <button :disabled="offset === 0" @click="offset -= PAGE_ROWS">Earlier</button>
      <button :disabled="offset + PAGE_ROWS >= page.total" @click="offset += PAGE_ROWS">
        Later
      </button>
      <span class="muted"
        >{{ offset + 1 }}–{{ offset + page.rows.length }} of {{ page.total }}</span
      >
    </div>
  </section>
</template>

<style scoped>
td {
  padding-block: 3px;
  vertical-align: top;
}
.pages {
  padding: 6px 10px;
}
</style>
