/*
 * A Mali-400 MP4 at its registers. It draws nothing. A job walks the driver's page tables for its
 * command lists and target rows, takes a time that follows from its work, and interrupts.
 * README.md explains the parameters.
 */
#include <linux/debugfs.h>
#include <linux/devfreq.h>
#include <linux/highmem.h>
#include <linux/hrtimer.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/random.h>
#include <linux/seq_file.h>

#include "silicon.h"

static uint job_ns = 300000, gp_byte_ns = 2000, pp_tile_ns = 8000, jitter_percent = 10;
static uint gp_vertex_ns, reference_mhz;
module_param(gp_vertex_ns, uint, 0644);
module_param(job_ns, uint, 0644);
module_param(gp_byte_ns, uint, 0644);
module_param(pp_tile_ns, uint, 0644);
module_param(jitter_percent, uint, 0644);

#define CORES 5
#define FAULT_AFTER_NS 100000

enum { GP_VS_LIST = 0x00, GP_PLBU_LIST = 0x08, GP_COMMAND = 0x20, GP_INTERRUPTS = 0x24, GP_STATUS = 0x68, GP_VERSION = 0x6c };
enum { PP_TILE_LIST = 0, PP_TARGET_KIND = 0x100, PP_TARGET = 0x104, PP_TARGET_LAYOUT = 0x110, PP_TARGET_PITCH = 0x114,
       PP_VERSION = 0x1000, PP_STATUS = 0x1008, PP_COMMAND = 0x100c, PP_INTERRUPTS = 0x1020 };
/* Every unit has these four interrupt registers, in this order. */
enum { RAW = 0, CLEAR = 4, MASK = 8, MASKED = 12 };
enum { MMU_DIRECTORY = 0, MMU_STATUS = 4, MMU_COMMAND = 8, MMU_FAULT_ADDRESS = 0xc, MMU_INTERRUPTS = 0x14 };
enum { MMU_PAGING = BIT(0), MMU_FAULT = BIT(1), MMU_STALLED = BIT(2), MMU_FAULT_IS_WRITE = BIT(5) };
enum { TILE = 0xb8, END_OF_TILES = 0xbc };
enum { MMU_ENABLE_PAGING = 0, MMU_STALL = 2, MMU_UNSTALL = 3, MMU_RESET = 6 };
enum { PAGE_PRESENT = BIT(0), PAGE_READABLE = BIT(1), PAGE_WRITABLE = BIT(2) };

struct unit {
	u32 registers[0x2000 / 4];
	u32 interrupts_at;
	int irq;
};
#define REG(unit, offset) ((unit)->registers[(offset) / 4])

static struct core {
	struct unit engine, mmu;
	struct hrtimer timer;
	u64 start_ns;
	bool running, faults;
} cores[CORES];
#define IS_GP(core) ((core) == cores)

static struct { u8 core; bool faulted; u64 start_ns, end_ns; } finished[65536];
static uint finished_count;
static struct devfreq *devfreq;

static void interrupt(struct unit *unit, u32 bits)
{
	REG(unit, unit->interrupts_at + RAW) |= bits;
	if (bits & REG(unit, unit->interrupts_at + MASK))
		raise_irq(unit->irq);
}

/* Gives the physical address of a GPU address, or marks the job as one that faults there. */
static u32 touch(struct core *core, u32 address, u32 permission)
{
	u32 table = physical_word(REG(&core->mmu, MMU_DIRECTORY) + (address >> 22) * 4);
	u32 page = table & PAGE_PRESENT ? physical_word((table & PAGE_MASK) + (address >> 12 & 1023) * 4) : 0;

	if ((page & PAGE_PRESENT) && (page & permission))
		return (page & PAGE_MASK) + offset_in_page(address);
	if (!core->faults) {
		core->faults = true;
		REG(&core->mmu, MMU_FAULT_ADDRESS) = address;
		REG(&core->mmu, MMU_STATUS) |= permission == PAGE_WRITABLE ? MMU_FAULT_IS_WRITE : 0;
	}
	return 0;
}

/* A vertex shader command is two words. A draw has no opcode bits, and a 24-bit count across both. */
static u64 count_vertices(struct core *core)
{
	u32 start = REG(&core->engine, GP_VS_LIST), end = REG(&core->engine, GP_VS_LIST + 4);
	u64 vertices = 0;

	for (u32 address = start; address < end && !core->faults; address += 8) {
		u32 physical = touch(core, address, PAGE_READABLE);
		u32 low = physical_word(physical), high = physical_word(physical + 4);

		if (high >> 16 == 0)
			vertices += high << 8 | low >> 24;
	}
	return vertices;
}

static u64 gp_work_ns(struct core *core)
{
	u64 bytes = 0;

	for (u32 list = GP_VS_LIST; list <= GP_PLBU_LIST; list += 8) {
		u32 start = REG(&core->engine, list), end = REG(&core->engine, list + 4);

		for (u32 address = start; address < end && !core->faults; address += PAGE_SIZE)
			touch(core, address, PAGE_READABLE);
		bytes += end - start;
	}
	return bytes * gp_byte_ns + (gp_vertex_ns ? count_vertices(core) * gp_vertex_ns : 0);
}

/* Of a linear target, the last row of tiles is checked. A list with neither a tile nor its end never finishes. */
static u64 pp_work_ns(struct core *core)
{
	static u32 list[PAGE_SIZE / 4];
	struct unit *pp = &core->engine;
	u32 tiles = 0, last_row = 0, command;

	for (u32 address = REG(pp, PP_TILE_LIST);; address += 16, tiles++) {
		if (!tiles || !offset_in_page(address)) {
			u32 physical = touch(core, address, PAGE_READABLE);

			if (core->faults)
				return 0;
			memcpy_from_page((char *)list, phys_to_page(physical), 0, PAGE_SIZE);
		}
		command = list[(offset_in_page(address) & ~15) / 4 + 1];
		if (command >> 24 != TILE)
			break;
		last_row = max(last_row, command >> 8 & 0xff);
	}
	if (tiles && REG(pp, PP_TARGET_KIND) && !REG(pp, PP_TARGET_LAYOUT))
		touch(core, REG(pp, PP_TARGET) + last_row * 16 * REG(pp, PP_TARGET_PITCH) * 8, PAGE_WRITABLE);
	return command >> 24 == END_OF_TILES ? (u64)tiles * pp_tile_ns : 3600ULL * NSEC_PER_SEC;
}

/* The lookup may sleep, and needs lima to be bound, so it is made when the parameter is set. */
static int set_reference_mhz(const char *text, const struct kernel_param *parameter)
{
	struct devfreq *found = devfreq_get_devfreq_by_node(of_find_node_by_path("/soc/gpu@13000000"));

	if (IS_ERR(found))
		return PTR_ERR(found);
	devfreq = found;
	return param_set_uint(text, parameter);
}
module_param_call(reference_mhz, set_reference_mhz, param_get_uint, &reference_mhz, 0644);

/* QEMU's clock tree gives the GPU a few MHz whatever is asked, so this follows devfreq's choice. */
static u64 at_current_clock(u64 reference_ns)
{
	u32 mhz = reference_mhz ? devfreq->previous_freq / 1000000 : 0;

	return mhz ? div_u64(reference_ns * reference_mhz, mhz) : reference_ns;
}

static void start_job(struct core *core)
{
	core->faults = false;
	core->running = true;
	core->start_ns = ktime_get_ns();
	u64 ns = job_ns + at_current_clock(IS_GP(core) ? gp_work_ns(core) : pp_work_ns(core));

	ns += div_u64(ns * get_random_u32_below(jitter_percent * 100 + 1), 10000);
	REG(&core->engine, IS_GP(core) ? GP_STATUS : PP_STATUS) = IS_GP(core) ? BIT(1) | BIT(3) : BIT(0);
	hrtimer_start(&core->timer, core->faults ? FAULT_AFTER_NS : ns, HRTIMER_MODE_REL);
}

static enum hrtimer_restart end_job(struct hrtimer *timer)
{
	struct core *core = container_of(timer, struct core, timer);

	guard(raw_spinlock_irqsave)(&silicon_lock);
	if (!core->running)
		return HRTIMER_NORESTART;
	core->running = false;
	if (finished_count < ARRAY_SIZE(finished))
		finished[finished_count++] = (typeof(*finished)){ core - cores, core->faults, core->start_ns, ktime_get_ns() };
	if (core->faults) {
		REG(&core->mmu, MMU_STATUS) |= MMU_FAULT;
		interrupt(&core->mmu, BIT(0));
	} else {
		REG(&core->engine, IS_GP(core) ? GP_STATUS : PP_STATUS) = 0;
		interrupt(&core->engine, IS_GP(core) ? BIT(0) | BIT(1) : BIT(0));
	}
	return HRTIMER_NORESTART;
}

static void command_engine(struct core *core, u32 command)
{
	struct unit *engine = &core->engine;
	bool gp = IS_GP(core);
	u32 *status = &REG(engine, gp ? GP_STATUS : PP_STATUS);

	if (command & (gp ? BIT(5) | BIT(10) : BIT(5) | BIT(7))) {
		core->running = false;
		*status = 0;
		REG(engine, engine->interrupts_at + RAW) = gp ? BIT(19) : BIT(12);
	} else if (command & (gp ? BIT(9) : BIT(0))) {
		*status |= gp ? BIT(2) : BIT(4);
	} else if (command & (gp ? BIT(0) | BIT(1) : BIT(6))) {
		start_job(core);
	}
}

static void command_mmu(struct unit *mmu, u32 command)
{
	u32 *status = &REG(mmu, MMU_STATUS);

	switch (command) {
	case MMU_ENABLE_PAGING:
		*status |= MMU_PAGING;
		break;
	case MMU_STALL:
		*status |= MMU_STALLED;
		break;
	case MMU_UNSTALL:
		*status &= ~MMU_STALLED;
		break;
	case MMU_RESET:
		memset(mmu->registers, 0, 0x40);
		break;
	}
}

/* The L2 cache and the power unit have no state here. */
static struct unit *unit_at(u32 *offset, struct core **core)
{
	u32 page = *offset >> 12;

	if (page == 1 || page == 2)
		return NULL;
	*core = &cores[page == 0 ? 0 : page < 8 ? page - 3 : page / 2 - 3];
	*offset &= page < 8 ? 0xfff : 0x1fff;
	return page >= 3 && page < 8 ? &(*core)->mmu : &(*core)->engine;
}

u32 mali_read(u32 offset)
{
	struct core *core;
	struct unit *unit = unit_at(&offset, &core);

	if (!unit)
		return offset == 0x1004 ? 0x06110206 /* 128 KiB, 4 ways, 64-byte lines, 64-bit bus */ : 0;
	if (offset == unit->interrupts_at + MASKED)
		return REG(unit, unit->interrupts_at + RAW) & REG(unit, unit->interrupts_at + MASK);
	return REG(unit, offset);
}

void mali_write(u32 offset, u32 value)
{
	struct core *core;
	struct unit *unit = unit_at(&offset, &core);

	if (!unit)
		return;
	if (offset == unit->interrupts_at + CLEAR)
		REG(unit, unit->interrupts_at + RAW) &= ~value;
	else if (unit == &core->mmu && offset == MMU_COMMAND)
		command_mmu(unit, value);
	else if (unit == &core->mmu && offset == MMU_DIRECTORY)
		REG(unit, offset) = value & PAGE_MASK;
	else if (unit == &core->engine && offset == (IS_GP(core) ? GP_COMMAND : PP_COMMAND))
		command_engine(core, value);
	else
		REG(unit, offset) = value;
}

static int jobs_show(struct seq_file *file, void *unused)
{
	static const char *const names[CORES] = { "gp", "pp0", "pp1", "pp2", "pp3" };

	for (uint i = 0; i < finished_count; i++)
		seq_printf(file, "%s %llu %llu %s\n", names[finished[i].core], finished[i].start_ns, finished[i].end_ns,
			   finished[i].faulted ? "fault" : "done");
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(jobs);

static int __init mali_init(void)
{
	for (int i = 0; i < CORES; i++) {
		struct core *core = &cores[i];

		core->engine.interrupts_at = i ? PP_INTERRUPTS : GP_INTERRUPTS;
		core->mmu.interrupts_at = MMU_INTERRUPTS;
		core->engine.irq = irq_of_node("/soc/gpu@13000000", 2 * i);
		core->mmu.irq = irq_of_node("/soc/gpu@13000000", 2 * i + 1);
		REG(&core->engine, i ? PP_VERSION : GP_VERSION) = i ? 0xcd070101 : 0x0b070101;
		hrtimer_init(&core->timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
		core->timer.function = end_job;
	}
	debugfs_create_file("silicon_jobs", 0444, NULL, NULL, &jobs_fops);
	return 0;
}
subsys_initcall(mali_init);
