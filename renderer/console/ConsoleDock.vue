<script setup lang="ts">
import { nextTick, useTemplateRef, watch } from 'vue';
import { ask } from '../api/client';
import { useNavigation } from '../stores/navigation';
import { useWorkbench } from '../stores/workbench';
import { useBoot } from './boot-store';
import BootResult from './BootResult.vue';
import { useConsole } from './console-store';
import ConsoleIncidents from './ConsoleIncidents.vue';
import ConsoleNotices from './ConsoleNotices.vue';
import ConsolePort from './ConsolePort.vue';
import ConsoleTools from './ConsoleTools.vue';
import DockHandle from './DockHandle.vue';
import TerminalPane from './TerminalPane.vue';
import { useOpening } from './use-opening';

const store = useConsole();
const boot = useBoot();
const workbench = useWorkbench();
const navigation = useNavigation();
const opening = useOpening();
const dock = useTemplateRef('dock');
const pane = useTemplateRef('pane');

watch(
  [() => store.isShown, () => store.isOpen],
  async ([isShown, isOpen]) => {
    await nextTick();
    if (isShown) (isOpen ? pane.value : dock.value?.querySelector('input'))?.focus();
  },
  { immediate: true },
);

/** In the terminal while the line is still there, and else in the Log view. */
async function goToLine(line: number): Promise<void> {
  const capture = store.session!.capture.id;
  const offset = await ask('findLogLine', { capture, line });
  const { rows } = await ask('readLog', { capture, offset, limit: 1, filter: '' });
  if (pane.value?.reveal(line, rows[0]?.line === line ? rows[0].text : '')) return;
  navigation.goToLine(await ask('showConsoleCapture', {}), line);
}
</script>

<template>
  <section ref="dock" class="dock" aria-label="Console" :style="{ height: `${store.heightPx}px` }">
    <DockHandle v-model="store.heightPx" :dock="dock" />
    <div class="bar row wrap">
      <ConsolePort @open="opening.open" />
      <span class="grow" />
      <ConsoleTools
        v-if="store.session"
        @find="pane?.find()"
        @type-size="pane?.typeSize()"
        @acted="pane?.focus()"
      />
      <button class="quiet" aria-label="Hide the console" @click="store.toggle">✕</button>
    </div>
    <div class="body grow">
      <div class="screen grow">
        <TerminalPane ref="pane" class="grow" />
        <p v-if="!store.session" class="hint muted">
          Choose a port or type its path. A console server is <code>tcp://host:port</code>, or the
          same with <code>telnet://</code> or <code>rfc2217://</code>, and <code>sim</code> boots
          the simulated board.
        </p>
        <ConsoleNotices :failure="opening.failure.value" @wait="opening.waitForPort" />
      </div>
      <div v-if="store.session" class="beside" :class="{ wide: boot.report }">
        <BootResult v-if="boot.report" :report="boot.report" />
        <ConsoleIncidents
          :key="store.session.capture.id"
          :capture="store.session.capture"
          @choose="workbench.attempt(() => goToLine($event))"
        />
      </div>
    </div>
  </section>
</template>

<style scoped>
.dock {
  position: relative;
  display: flex;
  flex: none;
  flex-direction: column;
  max-height: calc(100% - 120px);
  border-top: 1px solid var(--border);
  background: var(--surface);
}
.bar {
  gap: 4px 6px;
  padding: 4px 6px 4px 10px;
  border-bottom: 1px solid var(--border);
}
.body {
  display: flex;
}
.screen {
  position: relative;
  display: flex;
  flex-direction: column;
}
.beside {
  display: flex;
  flex: 0 0 min(380px, 32%);
  flex-direction: column;
  min-width: 0;
  border-left: 1px solid var(--border);
}
.beside.wide {
  flex-basis: min(520px, 42%);
}
.hint {
  position: absolute;
  inset: 40% 24px auto;
  text-align: center;
}
</style>
