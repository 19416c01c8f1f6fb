/*
 * A frame is `overdraw` layers that cover the target and add up, and as many specks as make up
 * the number of vertices. A speck is a triangle that covers no pixel, so the two are independent.
 *
 * Each layer adds to a pixel, in steps of 1/255: 1 to red, the fragment shader's cost to green,
 * the vertex shader's to blue, and the number of textures to alpha. A frame so shows its own work.
 */
#pragma once

#include "scene.h"

/* Binds a new texture, with no image yet, to the active unit. */
unsigned new_texture(void);
/* Returns a framebuffer that draws into the texture, or 0 if the driver cannot do so. */
unsigned new_framebuffer(unsigned texture);
unsigned new_offscreen_target(const struct scene *scene);

void drawing_prepare(const struct scene *scene);
void drawing_draw_frame(const struct scene *scene, unsigned framebuffer);
/* Saves the frame that was drawn last. */
void drawing_save_pixels(const struct scene *scene);
