import type { NodeSource } from './device-tree';

export const MMC = '/soc/mmc@3000';
export const GPU = '/soc/gpu@5000';
export const BUS = '/soc/i2c@2000';
export const PMIC = `${BUS}/pmic@66`;
export const SENSOR = '/soc/sensor@6000';

function device(compatible, address, rest = {}) {
  return { compatible, reg: [address, 0x100], ...rest };
}

function mmc(index, rest = {}) {
  const interrupts = [0, 73 + index, 4];
  return device('acme,x1-mmc', 0x3000 + 0x100 * index, { interrupts, status: 'disabled', ...rest });
}

/** A sound board of a made-up SoC. Each change is merged into the node whose name it has as its key. */
export function smallBoard(changes: Record<string, NodeSource> = {}): NodeSource {
  const board = {
    model: 'Acme One',
    compatible: ['acme,one', 'acme,x1'],
    '#address-cells': 1,
    '#size-cells': 1,
    'interrupt-parent': '&gic',
    aliases: { serial0: '/soc/serial@4000', i2c1: BUS },
    chosen: { 'stdout-path': 'serial0:115200n8' },
    'memory@40000000': { device_type: 'memory', reg: [0x40000000, 0x20000000] },
    'reserved-memory': { '#address-cells': 1, '#size-cells': 1, ranges: true },
    soc: {
      compatible: 'simple-bus',
      ranges: true,
      'gic: interrupt-controller@1000': device('arm,gic-400', 0x1000, { '#interrupt-cells': 3 }),
      'clocks: clock-controller@1100': device('acme,x1-clock', 0x1100, { '#clock-cells': 1 }),
      'domain: power-domain@1200': device('acme,x1-pd', 0x1200, { '#power-domain-cells': 0 }),
      'iommu: sysmmu@1300': device('acme,x1-iommu', 0x1300, { '#iommu-cells': 0 }),
      'i2c@2000': device('acme,x1-i2c', 0x2000, {
        '#address-cells': 1,
        '#size-cells': 0,
        interrupts: [0, 58, 4],
        'pmic: pmic@66': {
          compatible: 'volta,vp10',
          reg: 0x66,
          '#clock-cells': 1,
          regulators: { 'ldo1: LDO1': {}, 'buck1: BUCK1': {} },
        },
      }),
      'mmc@3000': mmc(0, { status: 'okay', clocks: ['&clocks', 1], 'vmmc-supply': '&ldo1' }),
      'mmc@3100': mmc(1),
      'mmc@3200': mmc(2),
      'mmc@3300': mmc(3),
      'serial@4000': device('acme,x1-uart', 0x4000, { interrupts: [0, 52, 4] }),
      'gpu@5000': device(['acme,x1-gpu', 'pixel,shader-400'], 0x5000, {
        interrupts: [0, 120, 4],
        clocks: ['&clocks', 2, '&clocks', 3],
        'power-domains': '&domain',
        iommus: '&iommu',
        'shader-supply': '&buck1',
      }),
      'sensor@6000': device('acme,light', 0x6000, { clocks: ['&pmic', 0] }),
    },
  };
  return withChanges(board, changes);
}

function withChanges(node, changes) {
  const entries = Object.entries(node).map(([key, value]) => {
    if (typeof value !== 'object' || Array.isArray(value)) return [key, value];
    return [key, { ...withChanges(value, changes), ...changes[key.split(': ').at(-1)] }];
  });
  return Object.fromEntries(entries);
}

function driver(compatible, body = '') {
  return `static const struct of_device_id ids[] = {
	/* { .compatible = "acme,retired" }, */
	{ .compatible = "${compatible}" },
	{ }
};
static int probe(struct device *dev) { ${body} }
static struct platform_driver driver = { .driver = { .of_match_table = ids } };
`;
}

function cell(name) {
  return `#define NAME "${name}"\nstatic struct platform_driver cell = { .driver = { .name = NAME } };\n`;
}

const REQUEST = 'request_irq(irq, handler, 0, "x", dev);';

/** The kernel's source for that board, for `kernelTreeWith`. */
export const SMALL_KERNEL = {
  Kconfig:
    'config OF\n\tbool "Trees"\nconfig MODULES\n\tbool "Modules"\nsource "drivers/Kconfig"\n',
  'drivers/Kconfig': `config I2C
	tristate "I2C"
	help
	  config NOT_AN_OPTION
	  depends on nothing, since this is help.

if I2C
config I2C_ACME
	tristate "Acme's bus"
config MFD_VP10
	tristate "VP10"
endif

menuconfig REGULATOR
	bool "Regulators"
if REGULATOR
source "drivers/regulator/Kconfig"
endif

config CLK_VP10
	tristate "VP10's clocks"
	depends on MFD_VP10
config MMC
	tristate "MMC"
config MMC_ACME
	tristate "Acme's MMC"
	depends on MMC && (OF || \\
		COMPILE_TEST)
config SERIAL_ACME
	bool "UART"
	select ACME_PD
config ACME_PD
	bool
config ACME_IOMMU
	bool "IOMMU"
config DRM
	tristate "DRM"
config DRM_SHADER
	tristate "Shader"
	depends on DRM && !FB_SHADER
config FB_SHADER
	bool "The old driver"
config LIGHT
	tristate "Light"
config CLK_X1
	bool "X1's clocks"
`,
  'drivers/regulator/Kconfig': 'config REGULATOR_VP10\n\ttristate "VP10"\n\tdepends on MFD_VP10\n',
  'drivers/Makefile': `obj-y += gic.o clk/ mfd/ i2c/ gpu/
obj-$(CONFIG_REGULATOR) += regulator/
obj-$(CONFIG_MMC) += mmc/
obj-$(CONFIG_SERIAL_ACME) += uart.o
obj-$(CONFIG_ACME_PD) += domains.o
ifdef CONFIG_ACME_IOMMU
obj-y += iommu.o
endif
obj-$(CONFIG_LIGHT) += light.o # and its friends
`,
  'drivers/gic.c': 'IRQCHIP_DECLARE(gic, "arm,gic-400", gic_init);\n',
  'drivers/uart.c': driver('acme,x1-uart', REQUEST),
  'drivers/domains.c': driver('acme,x1-pd'),
  'drivers/iommu.c': driver('acme,x1-iommu'),
  'drivers/light.c': driver('acme,light', 'request_irq(irq, handler, IRQF_SHARED, "x", dev);'),
  'drivers/clk/Makefile': 'obj-y += acme.o\nobj-$(CONFIG_CLK_VP10) += vp10.o\n',
  'drivers/clk/acme.c':
    '#ifdef CONFIG_CLK_X1\nCLK_OF_DECLARE(x1, "acme,x1-clock", init);\n#endif\n',
  'drivers/clk/vp10.c': cell('vp10-clk'),
  'drivers/i2c/Makefile': 'obj-$(CONFIG_I2C_ACME) += acme.o\n',
  'drivers/i2c/acme.c': driver('acme,x1-i2c', 'request_irq(irq, handler, IRQF_SHARED, "x", dev);'),
  'drivers/mfd/Makefile': 'obj-$(CONFIG_MFD_VP10) += vp.o\n',
  'drivers/mfd/vp.c': `static const struct mfd_cell vp9_cells[] = { { .name = "vp9-regulator" } };
static const struct mfd_cell vp10_cells[] = { { .name = "vp10-regulator" }, MFD_CELL_NAME("vp10-clk") };
static const struct i2c_device_id names[] = { { "vp9" }, { "vp10" }, { } };
`,
  'drivers/regulator/Makefile': 'obj-$(CONFIG_REGULATOR_VP10) += vp10.o\nobj-y += vp9.o\n',
  'drivers/regulator/vp9.c': cell('vp9-regulator'),
  'drivers/regulator/vp10.c': cell('vp10-regulator'),
  'drivers/mmc/Makefile': 'obj-$(CONFIG_MMC_ACME) += acme.o\n',
  'drivers/mmc/acme.c': driver('acme,x1-mmc'),
  'drivers/gpu/Makefile':
    'shader-y := \\\n\tcore/main.o power.o\nobj-$(CONFIG_DRM_SHADER) += shader.o\n',
  'drivers/gpu/core/main.c': driver('pixel,shader-400', REQUEST),
  'drivers/gpu/power.c':
    'int f(void)\n{\n\tclk_get(dev, "core");\n\tregulator_get(dev, "shader");\n}\n',
  'arch/mips/gpu.c': driver('acme,x1-gpu'),
  'Documentation/devicetree/bindings/gpu/shader.yaml': `allOf:
  - $ref: ../common.yaml#
properties:
  compatible:
    items:
      - enum:
          - acme,x1-gpu
      - const: pixel,shader-400
patternProperties:
  "^bank[0-3]-supply$": true
examples:
  - |
    other-supply = <&other>;
`,
  'Documentation/devicetree/bindings/common.yaml': 'properties:\n  sram-supply: true\n',
};

const ON = `OF MODULES I2C I2C_ACME MFD_VP10 REGULATOR REGULATOR_VP10 CLK_VP10 CLK_X1 MMC MMC_ACME
  SERIAL_ACME ACME_PD ACME_IOMMU DRM DRM_SHADER LIGHT`.split(/\s+/);

/** A .config with every driver of the board built in, but for these changes. */
export function smallConfig(changes: Record<string, string> = {}): string {
  const values = Object.entries({
    ...Object.fromEntries(ON.map((name) => [name, 'y'])),
    ...changes,
  });
  const lines = values.map(([name, value]) =>
    value === 'n' ? `# CONFIG_${name} is not set` : `CONFIG_${name}=${value}`,
  );
  return `${lines.join('\n')}\n`;
}
