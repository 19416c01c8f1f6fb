#pragma once

/* Frees the buffers of a V4L2 step that the worker did not live to finish. It may never return. */
void v4l2_free_abandoned_buffers(void);
