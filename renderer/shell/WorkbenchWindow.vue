<script setup lang="ts">
import { computed, defineAsyncComponent, useTemplateRef } from 'vue';
import { SIDE_NAMES } from '#core/presentation/api/state';
import { useConsole } from '../console/console-store';
import ConsoleToggle from '../console/ConsoleToggle.vue';
import { useSetup } from '../stores/setup';
import { useWorkbench } from '../stores/workbench';
import ConnectionBar from './ConnectionBar.vue';
import ExportMenu from './ExportMenu.vue';
import NoCaptures from './NoCaptures.vue';
import { useOpenFiles } from '../stores/open-files';
import { useRail } from './rail-store';
import RunBar from './RunBar.vue';
import ShortcutHelp from './ShortcutHelp.vue';
import SideHeader from '../components/SideHeader.vue';
import ThemeMenu from './ThemeMenu.vue';
import TimelineBar from './TimelineBar.vue';
import ViewRail from './ViewRail.vue';

/** xterm is large, so it is fetched only once the dock is first shown. */
const ConsoleDock = defineAsyncComponent(() => import('../console/ConsoleDock.vue'));

const workbench = useWorkbench();
const rail = useRail();
const setup = useSetup();
const dock = useConsole();
const hasDock = computed<boolean>((before) => before || dock.isShown);
const openFiles = useOpenFiles();
const view = computed(() => rail.current);
const hasTimeline = computed(() => view.value.shows === 'timeline' && !rail.isEmpty(view.value));
const main = useTemplateRef('main');

/** The right half is the right side's, also where it is empty or the left side's view covers it. */
function drop({ dataTransfer, clientX }: DragEvent): void {
  const { left, width } = main.value!.getBoundingClientRect();
  void openFiles([...(dataTransfer?.files ?? [])], clientX > left + width / 2 ? 'right' : 'left');
}
</script>

<template>
  <div class="window" @dragover.prevent @drop.prevent="drop">
    <header class="bar row">
      <h1>Origen Bench</h1>
      <ConnectionBar class="grow" />
      <template v-if="!setup.isShown">
        <button v-if="workbench.isBusy" title="Ctrl+." @click="workbench.stop()">Stop</button>
        <button v-else class="quiet" aria-label="Run a workload…" @click="setup.show()">
          Run…
        </button>
      </template>
      <ConsoleToggle />
      <ExportMenu />
      <ThemeMenu />
      <ShortcutHelp />
    </header>
    <ViewRail />
    <div class="column">
      <RunBar v-if="setup.isShown" class="bar" />
      <main ref="main" class="column grow">
        <div v-if="view.shows" class="pair sides">
          <SideHeader
            v-for="side in SIDE_NAMES"
            :key="side"
            :side="side"
            :has-timeline="hasTimeline"
          />
        </div>
        <div class="view grow">
          <NoCaptures v-if="view.shows && !workbench.filledSides.length" />
          <component :is="view.component" v-else />
        </div>
        <TimelineBar v-if="hasTimeline" />
      </main>
      <ConsoleDock v-if="hasDock" v-show="dock.isShown" />
    </div>
  </div>
</template>

<style scoped>
.window {
  display: grid;
  grid-template: auto minmax(0, 1fr) / 120px minmax(0, 1fr);
  height: 100%;
}
.bar {
  padding: 6px 10px;
  border-bottom: 1px solid var(--border);
  background: var(--surface);
}
header {
  grid-column: 1 / -1;
}
h1 {
  flex: none;
  width: 112px;
  margin: 0;
  font-size: 13.5px;
}
.sides,
.view {
  padding: 8px 10px;
  overflow: hidden;
  scrollbar-gutter: stable;
  scrollbar-width: thin;
}
.sides {
  flex: none;
  padding-bottom: 0;
}
.view {
  overflow-y: auto;
}
</style>
