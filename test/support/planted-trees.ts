/** Independent mistakes to append to the GPU board's tree, and the errors that the doctor finds. */

/** Each error as its kind, its subject, and then what it cuts off. Sorted by subject. */
export function errorsOf({ findings }) {
  return findings
    .filter(({ severity }) => severity === 'error')
    .map(({ kind, subject, cutsOff = [] }) => [kind, subject, ...cutsOff])
    .sort((a, b) => `${a[1]} ${a[0]}`.localeCompare(`${b[1]} ${b[0]}`));
}

export const DEAD_DEVICES = {
  source: `/ {
    main: regulator-main { compatible = "regulator-gpio"; regulator-name = "MAIN"; };
    g3d: regulator-g3d { compatible = "regulator-fixed"; regulator-name = "G3D"; vin-supply = <&main>; };
    osc: clock-osc { compatible = "fixed-clock"; #clock-cells = <0>; clock-frequency = <24000000>; status = "disabled"; };
    regulators { card: regulator-card { compatible = "regulator-fixed"; regulator-name = "CARD"; }; };
    soc {
      gpu@13000000 { mali-supply = <&g3d>; };
      pd: power-domain@10023d00 { status = "disabled"; };
      serial@13810000 { clocks = <&osc>, <&osc>; };
      serial@13820000 { power-domains = <&pd>; };
      serial@13830000 { compatible = "samsung,exynos4210-urat"; };
      mmc@12510000 { status = "okay"; vmmc-supply = <&card>; };
      mmc@12540000 { status = "okay"; clock-names = "hsmcc", "mmc_busclk.2"; };
    };
    reserved-memory {
      framebuffer@60000000 { reg = <0x60000000 0x1000000>; no-map; };
      linux,cma@60800000 { compatible = "shared-dma-pool"; reusable; reg = <0x60800000 0x4000000>; linux,cma-default; };
    };
  };`,
  errors: [
    ['probe.supplier-disabled', '/clock-osc', '/soc/serial@13810000'],
    ['probe.no-driver', '/regulator-main', '/soc/gpu@13000000', '/regulator-g3d'],
    ['probe.no-driver', '/regulators/regulator-card', '/soc/mmc@12510000'],
    ['memory.reserved-overlap', '/reserved-memory/linux,cma@60800000'],
    ['probe.failed', '/soc/mmc@12540000'],
    ['probe.supplier-disabled', '/soc/power-domain@10023d00', '/soc/serial@13820000'],
    ['probe.unknown-compatible', '/soc/serial@13830000'],
  ],
};

/**
 * Every device binds, and the Ethernet's supply is right. The Mali's stand-in raises any line of the
 * GIC that the tree names, so its wrong line is one of the combiner's, which software cannot raise.
 */
export const SILENT_MISTAKES = {
  source: `/ {
    g3d: regulator-g3d { compatible = "regulator-fixed"; regulator-name = "G3D"; };
    lan: regulator-lan { compatible = "regulator-fixed"; regulator-name = "LAN"; };
    ethernet@5000000 { vdd33a-supply = <&lan>; };
    soc {
      gic: interrupt-controller@10490000 {};
      combiner: interrupt-controller@10440000 {};
      gpu@13000000 {
        vdd_g3d-supply = <&g3d>;
        interrupts-extended = <&combiner 13 0>, <&gic 0 122 4>, <&gic 0 123 4>, <&gic 0 118 4>,
          <&gic 0 124 4>, <&gic 0 119 4>, <&gic 0 125 4>, <&gic 0 120 4>, <&gic 0 126 4>, <&gic 0 121 4>;
      };
      mmc@12510000 { status = "okay"; broken-cd; interrupts = <0 116 4>; };
    };
  };`,
  errors: [
    ['probe.lost-interrupt', '/soc/gpu@13000000'],
    ['probe.unknown-supply', '/soc/gpu@13000000'],
    ['probe.lost-interrupt', '/soc/mmc@12510000'],
  ],
};
