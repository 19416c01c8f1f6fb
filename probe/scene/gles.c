#include "gles.h"

#include <dlfcn.h>
#include <drm/drm_fourcc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
  EGL_PBUFFER_BIT = 1,
  EGL_SYNC_FLUSH_COMMANDS_BIT = 1,
  EGL_OPENGL_ES2_BIT = 4,
  EGL_SURFACE_TYPE = 0x3033,
  EGL_NONE = 0x3038,
  EGL_RENDERABLE_TYPE = 0x3040,
  EGL_EXTENSIONS = 0x3055,
  EGL_HEIGHT = 0x3056,
  EGL_WIDTH = 0x3057,
  EGL_CONTEXT_CLIENT_VERSION = 0x3098,
  EGL_SYNC_FENCE = 0x30f9,
  EGL_PLATFORM_SURFACELESS_MESA = 0x31dd,
  EGL_LINUX_DMA_BUF = 0x3270,
  EGL_LINUX_DRM_FOURCC = 0x3271,
  EGL_DMA_BUF_PLANE0_FD = 0x3272,
  EGL_DMA_BUF_PLANE0_OFFSET = 0x3273,
  EGL_DMA_BUF_PLANE0_PITCH = 0x3274,
};
#define EGL_FOREVER UINT64_MAX

#define EXTENSION_FUNCTIONS(F)                                                \
  F(void *, eglGetPlatformDisplayEXT, unsigned, void *, const int *)          \
  F(void *, eglCreateSyncKHR, void *, unsigned, const int *)                  \
  F(int, eglClientWaitSyncKHR, void *, void *, int, uint64_t)                 \
  F(unsigned, eglDestroySyncKHR, void *, void *)                              \
  F(void *, eglCreateImageKHR, void *, void *, unsigned, void *, const int *) \
  F(void, glEGLImageTargetTexture2DOES, unsigned, void *)

#define DEFINE_FUNCTION(result, name, ...) result (*name)(__VA_ARGS__);
EGL_FUNCTIONS(DEFINE_FUNCTION)
GL_FUNCTIONS(DEFINE_FUNCTION)
EXTENSION_FUNCTIONS(DEFINE_FUNCTION)

/* Some vendor packages have no versioned names, and some only the one library behind them. */
static const char *const EGL_LIBRARIES[] = {"libEGL.so.1", "libEGL.so", "libMali.so", NULL};
static const char *const GL_LIBRARIES[] = {"libGLESv2.so.2", "libGLESv2.so", "libMali.so", NULL};

static void *display;
static bool has_fences;

static void *open_library(const char *const *names) {
  char first_error[256] = "";
  for (; *names; names++) {
    void *library = dlopen(*names, RTLD_LAZY);
    if (library) return library;
    if (!*first_error) snprintf(first_error, sizeof first_error, "%s", dlerror());
  }
  fail("no-egl", "%s", first_error);
}

static void *require_symbol(void *library, const char *name) {
  void *symbol = dlsym(library, name);
  if (!symbol) fail("no-egl", "%s is missing", name);
  return symbol;
}

static void load_functions(void) {
#define LOAD_FUNCTION(result, name, ...) name = require_symbol(library, #name);
#define LOAD_EXTENSION(result, name, ...) name = eglGetProcAddress(#name);
  void *library = open_library(EGL_LIBRARIES);
  EGL_FUNCTIONS(LOAD_FUNCTION)
  library = open_library(GL_LIBRARIES);
  GL_FUNCTIONS(LOAD_FUNCTION)
  EXTENSION_FUNCTIONS(LOAD_EXTENSION)
}

/* With no display, asks for the extensions of the library itself. */
static bool has_extension(void *of_display, const char *name) {
  const char *extensions = eglQueryString(of_display, EGL_EXTENSIONS);
  return extensions && strstr(extensions, name);
}

static void require(bool succeeded, const char *call) {
  if (!succeeded) fail("no-egl", "%s failed with EGL error 0x%x", call, eglGetError());
}

static void open_display(void) {
  if (has_extension(NULL, "EGL_MESA_platform_surfaceless")) {
    display = eglGetPlatformDisplayEXT(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
  } else {
    /* The vendor's X11 build needs a server even to draw offscreen, and ssh names none. */
    setenv("DISPLAY", ":0", false);
    display = eglGetDisplay(NULL);
  }
  int major, minor;
  require(display && eglInitialize(display, &major, &minor), "eglInitialize");
}

void gles_start(void) {
  /* Mesa would otherwise leave a cache in the user's home folder. */
  setenv("MESA_SHADER_CACHE_DISABLE", "true", false);
  load_functions();
  open_display();

  const int wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT,
                        EGL_NONE};
  void *config;
  int count = 0;
  require(eglChooseConfig(display, wanted, &config, 1, &count) && count, "eglChooseConfig");
  const int version[] = {EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE};
  void *context = eglCreateContext(display, config, NULL, version);
  require(context, "eglCreateContext");

  /* Frames go to framebuffer objects. The pbuffer is there because old EGLs need some surface. */
  const int size[] = {EGL_WIDTH, 16, EGL_HEIGHT, 16, EGL_NONE};
  void *surface = eglCreatePbufferSurface(display, config, size);
  require(eglMakeCurrent(display, surface, surface, context), "eglMakeCurrent");
  has_fences = has_extension(display, "EGL_KHR_fence_sync");
}

void gles_check(const char *activity) {
  unsigned error = glGetError();
  if (!error) return;
  fail(error == GL_OUT_OF_MEMORY ? "ENOMEM" : "EIO", "GL error 0x%x while %s.", error, activity);
}

bool gles_imports_dma_bufs(void) { return has_extension(display, "EGL_EXT_image_dma_buf_import"); }

bool gles_import_dma_buf(int fd, uint32_t width, uint32_t height, uint32_t pitch) {
  const int layout[] = {
      EGL_WIDTH, width,
      EGL_HEIGHT, height,
      EGL_LINUX_DRM_FOURCC, DRM_FORMAT_XRGB8888,
      EGL_DMA_BUF_PLANE0_FD, fd,
      EGL_DMA_BUF_PLANE0_OFFSET, 0,
      EGL_DMA_BUF_PLANE0_PITCH, pitch,
      EGL_NONE,
  };
  void *image = eglCreateImageKHR(display, NULL, EGL_LINUX_DMA_BUF, NULL, layout);
  if (image) glEGLImageTargetTexture2DOES(GL_TEXTURE_2D, image);
  return image && !glGetError();
}

void *gles_submit(void) {
  void *fence = has_fences ? eglCreateSyncKHR(display, EGL_SYNC_FENCE, NULL) : NULL;
  if (fence) glFlush();
  else glFinish();
  return fence;
}

void gles_await(void *fence) {
  if (!fence) return;
  eglClientWaitSyncKHR(display, fence, EGL_SYNC_FLUSH_COMMANDS_BIT, EGL_FOREVER);
  eglDestroySyncKHR(display, fence);
}
