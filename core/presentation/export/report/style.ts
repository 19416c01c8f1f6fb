import { markup } from './markup';

export const REPORT_STYLE = markup`
:root { color-scheme: light dark; --muted: light-dark(#5d6775, #929cab); --rule: light-dark(#dfe2e7, #303743); }
body { max-width: 1240px; margin: 24px auto; padding: 0 20px; font: 14px/1.5 Inter, system-ui, sans-serif; }
body { font-variant-ligatures: none; }
h1 { font-size: 20px; }
h2 { margin-top: 28px; font-size: 16px; }
h3 { margin: 18px 0 4px; font-size: 13px; }
p, ul { margin: 4px 0; overflow-wrap: anywhere; }
details { margin-top: 12px; }
table { width: 100%; margin-top: 10px; border-collapse: collapse; font-size: 13px; }
th, td { padding: 2px 14px 2px 0; border-bottom: 1px solid var(--rule); text-align: left; }
th, .muted { color: var(--muted); font-weight: normal; }
.sides { display: grid; grid-auto-columns: minmax(0, 760px); grid-auto-flow: column; gap: 32px; }
section { --ink: light-dark(#1668c7, #58a6f5); }
section.simulated { --ink: light-dark(#b85c00, #f0a04b); }
.origin { color: var(--ink); text-transform: uppercase; }
.error, .failed { color: light-dark(#c92a3a, #f5737f); }
.warning { color: light-dark(#8f6b00, #d9bf55); }
svg text { fill: var(--muted); font-size: 10px; }
svg path { fill: none; stroke: var(--ink); stroke-width: 1.5; stroke-linecap: round; }
svg .grid { stroke: var(--rule); stroke-width: 1; }
svg .faint { opacity: 0.4; }
svg .dots { stroke-width: 3.5; }
svg .failures { stroke: light-dark(#c92a3a, #f5737f); stroke-width: 7; }
`;
