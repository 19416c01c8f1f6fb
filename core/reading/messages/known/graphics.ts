import type { KnownMessage } from '../known-message';

export const graphicsMessages: KnownMessage[] = [
  {
    kind: 'gpu.reset-failed',
    severity: 'error',
    signs: [
      /Mali.*(?:Failed|Unable) to (?:hard )?reset|Failed to reset core/,
      /Reset request failed, MMU status/,
      /\.(?:gpu|mali): .*(?:reset time(?:d )? ?out|mmu command \w+ timeout|dte write test fail)/,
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
    partOf: ['gpu.timeout'],
  },
  {
    kind: 'gpu.job-error',
    severity: 'error',
    signs: [
      /\b[gp]p\d? (?:error irq state=|task error )/,
      /\.gpu: js fault, js=/,
      /fail to save task state from/,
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
    partOf: ['gpu.timeout', 'fault'],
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
