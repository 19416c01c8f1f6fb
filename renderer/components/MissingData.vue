<script setup lang="ts">
import { computed } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import type { DataSource } from '#core/formats/events/run';
import { useWorkbench } from '../stores/workbench';

/** Says which of these sources a side's board lacks, and which have reported nothing. */
const props = defineProps<{ side: SideName; sources: DataSource[] }>();
const workbench = useWorkbench();

const absent = computed(() => {
  const known = workbench.sides[props.side]?.sources ?? [];
  return known.filter(({ source, present }) => !present && props.sources.includes(source));
});
const silent = computed(() => {
  const known = workbench.sides[props.side]?.silentSources ?? [];
  return known.filter(({ source }) => props.sources.includes(source));
});
</script>

<template>
  <p v-for="{ source, detail } in absent" :key="source" class="muted">
    <span class="warning">No {{ source }}.</span> {{ detail }}
  </p>
  <p v-for="{ source, detail } in silent" :key="source" class="muted">
    <span class="warning">The source {{ source }} is present but silent.</span> {{ detail }}
  </p>
</template>
