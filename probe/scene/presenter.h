/* Where frames go: to the display by page flips, or else offscreen at a timer's pace. */
#pragma once

#include "scene.h"

/* True if the frames will be flipped. */
bool presenter_start(const struct scene *scene);
/* The GL framebuffer that this frame is to be drawn into. */
unsigned presenter_target(uint32_t frame);
/* Shows a frame that the GPU has finished, and then prints "frame N TIME_NS [MISSED_VSYNCS]". */
void presenter_present(const struct scene *scene, uint32_t frame);

/* On the monotonic clock, which is the agent's too. */
int64_t now_ns(void);
