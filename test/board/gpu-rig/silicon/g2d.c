/* A G2D 4.1 that fetches command lists and fills, copies, scales and blends, through its System MMU. */
#include <linux/highmem.h>
#include <linux/workqueue.h>

#include "silicon.h"

enum { ENABLED_INTERRUPTS = 4, PENDING = 0xc, FIRST_LIST = 0x80, DMA_COMMAND = 0x84, DMA_STATUS = 0x8c, HOLD = 0x90,
       START = 0x100, COMMAND = 0x104, BLEND_FUNCTION = 0x108, SOURCE = 0x300, SCALE_MODE = 0x328,
       X_SCALE = 0x32c, Y_SCALE = 0x330, DESTINATION = 0x400, FILL_COLOUR = 0x70c };
enum { BASE = 4, STRIDE = 8, COLOUR_MODE = 0xc, LEFT_TOP = 0x10, RIGHT_BOTTOM = 0x14 };
enum { LIST_DONE = BIT(1), ALL_DONE = BIT(3), DMA_START = BIT(0), BLEND = BIT(20), FAST_FILL = BIT(28) };
enum { XRGB8888, ARGB8888, RGB565 };

#define MAX_ROW_PIXELS 8192
#define OPAQUE 0xff000000
#define SCALE_ONE 0x10000
#define SOURCE_TIMES_ALPHA 2
#define REG(offset) registers[(offset) / 4]

static u32 registers[SZ_4K / 4], next_list, lists_done;
static int irq;

static bool transfer(u32 address, void *bytes, u32 length, bool write)
{
	while (length) {
		u32 physical, part = min_t(u32, length, PAGE_SIZE - offset_in_page(address));

		if (!sysmmu_translate(MASTER_G2D, address, &physical) || !pfn_valid(PHYS_PFN(physical)))
			return false;
		if (write)
			memcpy_to_page(pfn_to_page(PHYS_PFN(physical)), offset_in_page(physical), bytes, part);
		else
			memcpy_from_page(bytes, pfn_to_page(PHYS_PFN(physical)), offset_in_page(physical), part);
		address += part, bytes += part, length -= part;
	}
	return true;
}

static u32 pixel_bytes(u32 side)
{
	u32 format = REG(side + COLOUR_MODE) & 0xf;

	return format < 2 ? 4 : format < 7 ? 2 : format == 7 ? 3 : 1;
}

static u32 row_address(u32 side, u32 row)
{
	u32 corner = REG(side + LEFT_TOP);

	return REG(side + BASE) + ((corner >> 16) + row) * REG(side + STRIDE) + (corner & 0x1fff) * pixel_bytes(side);
}

static u32 width_of(u32 side)
{
	return (REG(side + RIGHT_BOTTOM) - REG(side + LEFT_TOP)) & 0x1fff;
}

static u32 height_of(u32 side)
{
	return (REG(side + RIGHT_BOTTOM) - REG(side + LEFT_TOP)) >> 16;
}

static bool transfer_row(u32 side, u32 y, void *row, bool write)
{
	return transfer(row_address(side, y), row, width_of(side) * pixel_bytes(side), write);
}

/* Pixels are ARGB between loading and storing. Every 16-bit format is taken for RGB565. */
static u32 load(u32 side, const void *row, u32 x)
{
	if (pixel_bytes(side) == 4)
		return ((const u32 *)row)[x] | ((REG(side + COLOUR_MODE) & 0xf) == XRGB8888 ? OPAQUE : 0);
	u32 packed = ((const u16 *)row)[x];

	return OPAQUE | (packed >> 11) << 19 | (packed >> 5 & 63) << 10 | (packed & 31) << 3;
}

static void store(void *row, u32 x, u32 pixel)
{
	if (pixel_bytes(DESTINATION) == 4)
		((u32 *)row)[x] = pixel;
	else
		((u16 *)row)[x] = (pixel >> 19 & 31) << 11 | (pixel >> 10 & 63) << 5 | (pixel >> 3 & 31);
}

/* The source over the destination, with straight or premultiplied alpha. */
static u32 blend(u32 above, u32 below)
{
	u32 alpha = above >> 24, result = OPAQUE;
	u32 weight = (REG(BLEND_FUNCTION) & 0xf) == SOURCE_TIMES_ALPHA ? alpha : 255;

	for (int shift = 0; shift < 24; shift += 8) {
		u32 sum = (above >> shift & 255) * weight + (below >> shift & 255) * (255 - alpha);

		result |= min(sum / 255, 255u) << shift;
	}
	return result;
}

/* Every filter is taken for nearest neighbour, sampled at the pixel's centre. */
static u32 source_position(u32 position, u32 scale_register, u32 length)
{
	u64 scale = REG(SCALE_MODE) ? REG(scale_register) : SCALE_ONE;

	return min_t(u32, (position * scale + scale / 2) / SCALE_ONE, length - 1);
}

static bool draw_row(u32 y)
{
	static u32 source[MAX_ROW_PIXELS], row[MAX_ROW_PIXELS];
	u32 width = width_of(DESTINATION), source_width = width_of(SOURCE);
	bool blends = REG(COMMAND) & BLEND;

	if (REG(COMMAND) & FAST_FILL) {
		for (u32 x = 0; y == 0 && x < width; x++)
			store(row, x, REG(FILL_COLOUR));
		return transfer_row(DESTINATION, y, row, true);
	}
	/* A plain copy reads as many bytes as it writes, so a source that was never set faults at 0. */
	if (!blends && !REG(SCALE_MODE) && (!source_width || REG(SOURCE + COLOUR_MODE) == REG(DESTINATION + COLOUR_MODE)))
		return transfer(row_address(SOURCE, y), row, width * pixel_bytes(DESTINATION), false) &&
		       transfer_row(DESTINATION, y, row, true);

	if (!transfer_row(SOURCE, source_position(y, Y_SCALE, height_of(SOURCE)), source, false))
		return false;
	if (blends && !transfer_row(DESTINATION, y, row, false))
		return false;
	for (u32 x = 0; x < width; x++) {
		u32 pixel = load(SOURCE, source, source_position(x, X_SCALE, max(source_width, 1u)));

		store(row, x, blends ? blend(pixel, load(DESTINATION, row, x)) : pixel);
	}
	return transfer_row(DESTINATION, y, row, true);
}

static bool draw(void)
{
	for (u32 y = 0; y < height_of(DESTINATION); y++) {
		if (!draw_row(y))
			return false;
	}
	return true;
}

/* A list is a count, that many pairs of register and value, and the address of the next list. */
static bool run_list(void)
{
	static u32 list[256];

	if (!transfer(next_list, list, sizeof(list), false) || list[0] > 127)
		return false;
	memset(&REG(START), 0, sizeof(registers) - START);
	for (u32 *pair = list + 1; pair < list + 1 + 2 * list[0]; pair += 2) {
		REG(pair[0] & 0xffc) = pair[1];
		if (pair[0] == START && !draw())
			return false;
	}
	next_list = list[1 + 2 * list[0]];
	REG(DMA_STATUS) = lists_done++ << 17;
	return true;
}

/* After a fault the engine stays stalled, as the real one does. */
static void run_lists(struct work_struct *work)
{
	do {
		if (!run_list())
			return;
	} while (next_list && !REG(HOLD));
	REG(PENDING) = ((REG(HOLD) ? LIST_DONE : 0) | (next_list ? 0 : ALL_DONE)) & REG(ENABLED_INTERRUPTS);
	raise_irq(irq);
}
static DECLARE_WORK(engine, run_lists);

u32 g2d_read(u32 offset)
{
	return REG(offset);
}

void g2d_write(u32 offset, u32 value)
{
	REG(offset) = offset == PENDING ? REG(PENDING) & ~value : value;
	if (offset != DMA_COMMAND)
		return;
	if (value & DMA_START)
		next_list = REG(FIRST_LIST), lists_done = 0;
	schedule_work(&engine);
}

static int __init g2d_init(void)
{
	irq = irq_of_node("/soc/g2d@12800000", 0);
	return 0;
}
subsys_initcall(g2d_init);
