<script setup lang="ts">
export interface Figure {
  label: string;
  /** Null when the capture does not tell. */
  value: string | null;
  detail?: string;
  isBad?: boolean;
}

defineProps<{ figures: Figure[] }>();
</script>

<template>
  <dl>
    <div v-for="{ label, value, detail, isBad } in figures" :key="label">
      <dt class="muted">{{ label }}</dt>
      <dd :data-figure="label">
        <strong v-if="value !== null" :class="{ error: isBad }">{{ value }}</strong>
        <span v-else class="muted">not known</span>
        <span v-if="detail && value !== null" class="muted">{{ ` ${detail}` }}</span>
      </dd>
    </div>
  </dl>
</template>

<style scoped>
dl {
  display: flex;
  flex-wrap: wrap;
  gap: 4px 22px;
}
dt {
  font-size: 11px;
}
strong {
  font-size: 14px;
  font-weight: 600;
}
</style>
