<script setup lang="ts">
import { computed } from 'vue';
import { messageOf, UserError } from '#core/base/errors';
import { useConsole } from './console-store';

const TASK_CLASSES = { running: '', done: 'good', failed: 'error' };

/** Below the terminal: what is wrong, with its remedy; what holds the line; where the log is. */
const props = defineProps<{ failure: unknown }>();
const emit = defineEmits<{ wait: [] }>();
const store = useConsole();
const status = computed(() => store.session?.status);
const task = computed(() => store.session?.task);
const canWait = computed(
  () => props.failure instanceof UserError && props.failure.code === 'port-missing',
);

const problems = computed(() => {
  if (!status.value || !store.isOpen) return [];
  const { problem, warnings } = status.value;
  return problem ? [problem, ...warnings] : warnings;
});
const standing = computed(() => {
  const { state, heldFor } = status.value ?? {};
  if (state === 'closed') return 'Closed.';
  if (state === 'waiting') return 'Waiting for the port. What you type is dropped.';
  return heldFor ? `The workbench holds the line, ${heldFor}. Typing is off.` : 'Connected.';
});
</script>

<template>
  <div class="notices">
    <div v-if="failure" class="row" role="alert">
      <p class="error grow">{{ messageOf(failure) }}</p>
      <button v-if="canWait" @click="emit('wait')">Wait for it</button>
    </div>
    <p v-for="{ code, cause, remedy } in problems" :key="code" role="alert">
      <span class="warning">{{ cause }}</span> {{ remedy }}
    </p>
    <div v-if="status" class="row standing">
      <template v-if="task">
        <p role="status" :class="TASK_CLASSES[task.stage]">{{ task.text }}</p>
        <progress v-if="task.stage === 'running'" :value="task.progress ?? undefined" />
        <button class="link" @click="store.tell('cancelConsoleTask', {})">
          {{ task.stage === 'running' ? 'Cancel' : 'Dismiss' }}
        </button>
      </template>
      <p v-else role="status" :class="status.heldFor ? 'warning' : 'muted'">{{ standing }}</p>
      <span v-if="status.logPath" class="muted clip grow log" :title="status.logPath">
        Raw log <span class="mono path">{{ status.logPath }}</span>
      </span>
      <span v-else class="muted grow log">No raw log</span>
    </div>
  </div>
</template>

<style scoped>
.notices > * {
  padding: 3px 10px;
  border-top: 1px solid var(--border);
  overflow-wrap: anywhere;
}
progress {
  flex: none;
  width: 120px;
}
.log {
  text-align: right;
}
.path {
  user-select: all;
}
</style>
