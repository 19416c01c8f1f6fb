<script setup lang="ts">
import { computed, defineAsyncComponent } from 'vue';
import { SIDE_NAMES } from '#core/presentation/api/state';
import { useConsole } from '../console/console-store';
import ConsoleToggle from '../console/ConsoleToggle.vue';
import { useNavigation } from '../stores/navigation';
import { useWorkbench } from '../stores/workbench';
import { VIEWS } from '../views/views';
import ConnectionBar from './ConnectionBar.vue';
import ExportMenu from './ExportMenu.vue';
import FaultConsent from './FaultConsent.vue';
import NoCaptures from './NoCaptures.vue';
import NoticeList from './NoticeList.vue';
import { useOpenFiles } from '../stores/open-files';
import RunBar from './RunBar.vue';
import ShortcutHelp from './ShortcutHelp.vue';
import SideHeader from '../components/SideHeader.vue';
import ThemeMenu from './ThemeMenu.vue';
import TimelineBar from './TimelineBar.vue';
import ViewRail from './ViewRail.vue';

/** xterm is large, so it is fetched only once the dock is first shown. */
const ConsoleDock = defineAsyncComponent(() => import('../console/ConsoleDock.vue'));

const workbench = useWorkbench();
const navigation = useNavigation();
const dock = useConsole();
const hasDock = computed<boolean>((before) => before || dock.isShown);
const openFiles = useOpenFiles();
const view = computed(() => VIEWS.find(({ id }) => id === navigation.viewId) ?? VIEWS[0]!);

function drop({ dataTransfer, target }: DragEvent): void {
  const isOnRight = (target as Element).closest('[data-side="right"]');
  void openFiles([...(dataTransfer?.files ?? [])], isOnRight ? 'right' : 'left');
}
</script>

<template>
  <div class="window" @dragover.prevent @drop.prevent="drop">
    <header class="bar row">
      <h1>Origen Bench</h1>
      <ConnectionBar class="grow" />
      <ConsoleToggle />
      <ExportMenu />
      <ThemeMenu />
      <ShortcutHelp />
    </header>
    <ViewRail :current="view" />
    <div class="workspace">
      <RunBar class="bar" />
      <FaultConsent />
      <main class="grow">
        <div v-if="view.shows" class="pair sides">
          <SideHeader
            v-for="side in SIDE_NAMES"
            :key="side"
            :side="side"
            :has-timeline="view.shows === 'timeline'"
          />
        </div>
        <div class="view grow">
          <NoCaptures v-if="view.shows && !workbench.filledSides.length" />
          <component :is="view.component" v-else />
        </div>
        <TimelineBar v-if="view.shows === 'timeline' && workbench.filledSides.length" />
      </main>
      <ConsoleDock v-if="hasDock" v-show="dock.isShown" />
    </div>
    <NoticeList />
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
.workspace,
main {
  display: flex;
  flex-direction: column;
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
