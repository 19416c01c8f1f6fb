/*
 * The part of EGL and GLES2 that a scene uses, looked up in the board's own libraries. It is
 * declared here so that building needs no Khronos headers. Each name is its symbol's.
 */
#pragma once

#include "scene.h"

#define EGL_FUNCTIONS(F)                                                 \
  F(void *, eglGetProcAddress, const char *)                             \
  F(int, eglGetError, void)                                              \
  F(const char *, eglQueryString, void *, int)                           \
  F(void *, eglGetDisplay, void *)                                       \
  F(unsigned, eglInitialize, void *, int *, int *)                       \
  F(unsigned, eglChooseConfig, void *, const int *, void **, int, int *) \
  F(void *, eglCreateContext, void *, void *, void *, const int *)       \
  F(void *, eglCreatePbufferSurface, void *, void *, const int *)        \
  F(unsigned, eglMakeCurrent, void *, void *, void *, void *)

#define GL_FUNCTIONS(F)                                                                   \
  F(void, glActiveTexture, unsigned)                                                      \
  F(void, glAttachShader, unsigned, unsigned)                                             \
  F(void, glBindAttribLocation, unsigned, unsigned, const char *)                         \
  F(void, glBindBuffer, unsigned, unsigned)                                               \
  F(void, glBindFramebuffer, unsigned, unsigned)                                          \
  F(void, glBindTexture, unsigned, unsigned)                                              \
  F(void, glBlendFunc, unsigned, unsigned)                                                \
  F(void, glBufferData, unsigned, intptr_t, const void *, unsigned)                       \
  F(unsigned, glCheckFramebufferStatus, unsigned)                                         \
  F(void, glClear, unsigned)                                                              \
  F(void, glCompileShader, unsigned)                                                      \
  F(unsigned, glCreateProgram, void)                                                      \
  F(unsigned, glCreateShader, unsigned)                                                   \
  F(void, glDeleteBuffers, int, const unsigned *)                                         \
  F(void, glDisable, unsigned)                                                            \
  F(void, glDrawArrays, unsigned, int, int)                                               \
  F(void, glEnable, unsigned)                                                             \
  F(void, glEnableVertexAttribArray, unsigned)                                            \
  F(void, glFinish, void)                                                                 \
  F(void, glFlush, void)                                                                  \
  F(void, glFramebufferTexture2D, unsigned, unsigned, unsigned, unsigned, int)            \
  F(void, glGenBuffers, int, unsigned *)                                                  \
  F(void, glGenFramebuffers, int, unsigned *)                                             \
  F(void, glGenTextures, int, unsigned *)                                                 \
  F(unsigned, glGetError, void)                                                           \
  F(void, glGetProgramInfoLog, unsigned, int, int *, char *)                              \
  F(void, glGetProgramiv, unsigned, unsigned, int *)                                      \
  F(const char *, glGetString, unsigned)                                                  \
  F(int, glGetUniformLocation, unsigned, const char *)                                    \
  F(void, glLinkProgram, unsigned)                                                        \
  F(void, glReadPixels, int, int, int, int, unsigned, unsigned, void *)                   \
  F(void, glScissor, int, int, int, int)                                                  \
  F(void, glShaderSource, unsigned, int, const char *const *, const int *)                \
  F(void, glTexImage2D, unsigned, int, int, int, int, int, unsigned, unsigned, void *)    \
  F(void, glTexParameteri, unsigned, unsigned, int)                                       \
  F(void, glUniform1i, int, int)                                                          \
  F(void, glUniform2fv, int, int, const float *)                                          \
  F(void, glUseProgram, unsigned)                                                         \
  F(void, glVertexAttribPointer, unsigned, int, unsigned, unsigned char, int, const void *) \
  F(void, glViewport, int, int, int, int)

#define DECLARE_FUNCTION(result, name, ...) extern result (*name)(__VA_ARGS__);
EGL_FUNCTIONS(DECLARE_FUNCTION)
GL_FUNCTIONS(DECLARE_FUNCTION)

enum {
  GL_ONE = 1,
  GL_TRIANGLES = 4,
  GL_TRIANGLE_STRIP = 5,
  GL_OUT_OF_MEMORY = 0x505,
  GL_DITHER = 0xbd0,
  GL_BLEND = 0xbe2,
  GL_SCISSOR_TEST = 0xc11,
  GL_TEXTURE_2D = 0xde1,
  GL_UNSIGNED_BYTE = 0x1401,
  GL_FLOAT = 0x1406,
  GL_RGBA = 0x1908,
  GL_RENDERER = 0x1f01,
  GL_NEAREST = 0x2600,
  GL_TEXTURE_MAG_FILTER = 0x2800,
  GL_TEXTURE_MIN_FILTER = 0x2801,
  GL_TEXTURE_WRAP_S = 0x2802,
  GL_TEXTURE_WRAP_T = 0x2803,
  GL_COLOR_BUFFER_BIT = 0x4000,
  GL_CLAMP_TO_EDGE = 0x812f,
  GL_TEXTURE0 = 0x84c0,
  GL_ARRAY_BUFFER = 0x8892,
  GL_STREAM_DRAW = 0x88e0,
  GL_STATIC_DRAW = 0x88e4,
  GL_FRAGMENT_SHADER = 0x8b30,
  GL_VERTEX_SHADER = 0x8b31,
  GL_LINK_STATUS = 0x8b82,
  GL_FRAMEBUFFER_COMPLETE = 0x8cd5,
  GL_COLOR_ATTACHMENT0 = 0x8ce0,
  GL_FRAMEBUFFER = 0x8d40,
};

enum { PIXEL_BYTES = 4 };

/* Loads the libraries and makes a GLES2 context current, with no window system. */
void gles_start(void);

/* Fails if any GL call since the last check did. */
void gles_check(const char *activity);

bool gles_imports_dma_bufs(void);
/* Makes an XRGB8888 dma-buf the image of the bound texture. */
bool gles_import_dma_buf(int fd, uint32_t width, uint32_t height, uint32_t pitch);

/* Hands what was drawn to the GPU. Each fence that it returns must be awaited once. */
void *gles_submit(void);
void gles_await(void *fence);
