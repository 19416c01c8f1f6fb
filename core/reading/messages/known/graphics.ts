import type { KnownMessage } from '../known-message';

/** A line of any GPU's driver, by the driver's name, its device's, or the word itself. */
const GPU = String.raw`(?:\bgpu\b|\b(?:mali|kbase|lima|panfrost|panthor|etnaviv|adreno|kgsl|v3d|vc4|pvr|powervr|amdgpu|radeon|nouveau|i915)(?![a-z]))`;
const GPU_TROUBLE = new RegExp(`${GPU}.*(?:reset|recover|fault|flush|mmu|stop|hang|hung|job)`, 'i');

export const graphicsMessages: KnownMessage[] = [
  {
    kind: 'gpu.reset-failed',
    severity: 'error',
    signs: [
      /Mali.*(?:Failed|Unable) to (?:hard )?reset|Failed to reset core/,
      /Reset request failed, MMU status/,
      /\.(?:gpu|mali): .*(?:reset time(?:d )? ?out|mmu command \w+ timeout|dte write test fail)/,
      /AS_ACTIVE bit (?:stuck|failed)|Flush for GPU page table update did not complete/,
      /Failed to (?:soft|hard)-reset (?:the )?GPU|GPU (?:soft |hard )?reset (?:failed|timed out)/i,
      /GPU failed to (?:reset|idle)|Failed to reset chip/,
      /\.gpu: .*(?:(?:power transition|bus stop) timeout|slow reset failed|timed out waiting for idle)/,
    ],
    example: 'lima 13000000.gpu: pp0 reset time out',
    title: 'The GPU does not answer its driver',
    explanation:
      'A core did not finish a reset or a command. A core does that when it has no clock or ' +
      'power, is held in reset, or is stuck on the bus.',
    actions: [
      "Check the GPU's clocks, supply voltage, power domain and reset line, and that the device " +
        'tree lists only cores that this SoC has.',
    ],
    tells: GPU_TROUBLE,
    partOf: ['gpu.timeout'],
  },
  {
    kind: 'gpu.job-error',
    severity: 'error',
    signs: [
      /\b[gp]p\d? (?:error irq state=|task error )/,
      /\.gpu: js fault, js=/,
      /fail to save task state from/,
      /error detected from slot \d|\bgpu fault (?:0x|ring )|CS_(?:FAULT|FATAL)\.EXCEPTION_TYPE/i,
    ],
    example: 'lima 13000000.gpu: gp error irq state=400000 status=2b',
    title: 'A job ended in an error on {}',
    explanation:
      'The core raised its error interrupt, as it does for a bad command list, a bus error or an ' +
      'unstable supply. That frame is lost.',
    actions: [
      'If one program always causes it, suspect that program or Mesa. If any does, hold devfreq ' +
        "at its lowest step and check the GPU's voltage.",
    ],
    tells: GPU_TROUBLE,
    partOf: ['gpu.timeout', 'fault'],
  },
  {
    kind: 'gpu.hang',
    severity: 'error',
    signs: [
      new RegExp(
        `${GPU}.* (?:hang|hung|lockup|locked up|wedged)\\b(?! ?(?:detection|check|limit|=))`,
        'i',
      ),
      /Resetting GPU|(?:Preparing to|Issue?ing GPU) soft-reset|GPU (?:reset begin|recovery)/i,
      /\.gpu: .*(?:FW stalled|scheduling a reset|progress timeout)/,
      'GPU reset begin',
      'Preparing to soft-reset',
      'hangcheck recover',
    ],
    example: 'mali 11800000.mali: Resetting GPU (allowing up to 500 ms)',
    title: 'The GPU hung, or its driver had to reset it: {}',
    explanation: 'The jobs that were running are lost. The line does not say what stopped them.',
    actions: [
      'If one program always causes it, suspect that program or its GL driver. If any does, hold ' +
        "devfreq at its lowest step and check the GPU's voltage.",
    ],
    tells: GPU_TROUBLE,
    partOf: ['gpu.timeout', 'fault'],
  },
  {
    kind: 'fault.unmapped',
    severity: 'error',
    signs: [
      /(?:\b(?:io|s|sys)?mmu\b|_iommu\b).{0,60}\b(?:page|translation|context|global|permission) fault\b(?!s| (?:handl|report|queue))/i,
      /\bMMU fault status|Unexpected global fault|\[(?:gfx|mm)hub\d?\] .{0,12}page fault/,
    ],
    example: 'arm-smmu 15000000.iommu: Unexpected global fault, this could be serious',
    title: 'A device made an access that its MMU refused: {}',
    explanation:
      'The usual causes are a buffer freed while it was in use, a wrong size or stride, and a ' +
      'wrong iommus property.',
    actions: ['Boot with trace_event=iommu:map,iommu:unmap tp_printk, and log the console.'],
    partOf: ['fault'],
  },
  {
    kind: 'device.iommu-timeout',
    severity: 'error',
    signs: [/^\S+ \S*mmu\S*: (?!.*(?:deferred|[Ff]alling back)).*\b(?:timed out|timeout)\b/i],
    example: 'rk_iommu ff8f3f00.iommu: Enable stall request timed out, status: 0x00000000',
    title: 'An IOMMU does not answer its driver: {}',
    explanation: 'It has no clock or power, or its device is stuck in the middle of an access.',
    actions: ["Check the IOMMU's clocks, and that it is in its device's power domain."],
    partOf: ['fault'],
  },
  {
    kind: 'device.dsi-timeout',
    severity: 'error',
    signs: [
      /(?<![a-z])(?:dsim?|mipi|dphy)(?![a-z]).*(?:\btimed out|\btime-?out(?: (?:wait|for|on|while|during|error)|[.!]?$|:)|\bPLL.{0,20}(?:fail|not lock)|(?:fail|unable)(?!.* (?:get|map|register) ).{0,30}\b(?:PLL|lock|stop state))/i,
    ],
    example: 'exynos-dsi 11c80000.dsi: waiting for bus lanes timed out',
    title: 'The DSI link does not work: {}',
    explanation:
      "The DSI host's PLL did not lock, its lanes did not settle, or a transfer did not end. " +
      'Errors of the panel or bridge, and missed vertical blanks, follow from that.',
    actions: [
      "Check the host's supplies, its PHY, power domain and PLL clock, and that the panel is " +
        'powered before the first transfer.',
    ],
    tells: /panel|bridge|dsi|dcs|vblank|flip_done|hw_done|commit wait/i,
  },
  {
    kind: 'device.display-timeout',
    severity: 'error',
    signs: [/(?:flip_done|hw_done|vblank wait|commit wait) timed out/],
    example:
      '[drm:drm_atomic_helper_wait_for_flip_done] *ERROR* [CRTC:49:crtc-0] flip_done timed out',
    title: 'The display stopped giving vertical blanks',
    explanation: 'A new frame was set up, and the interrupt that says it is shown never came.',
    actions: ["Check the controller's pixel clock, its power domain and /proc/interrupts."],
  },
  {
    kind: 'device.codec-timeout',
    severity: 'error',
    signs: [/s5p_mfc_\w+:\d+: .*(?:timed out|Timeout|Failed to (?:load|init) firmware)/],
    example: 's5p_mfc_init_hw:249: Failed to load firmware',
    title: 'The MFC video codec does not answer',
    explanation: 'The driver sent a command or started the firmware, and no interrupt came back.',
    actions: [
      "Check that the s5p-mfc firmware file is the one for this SoC, and the codec's clocks, " +
        'power domain and memory regions.',
    ],
  },
];
