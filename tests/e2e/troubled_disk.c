/* Preloaded, it disturbs the writes to files in the working directory: the first one brings the
   signal DISK_SIGNAL, or they fail once they exceed DISK_ROOM bytes. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

static int refused(int descriptor, size_t bytes) {
    static size_t written = 0;
    char link[32];
    char file[PATH_MAX] = "";
    char folder[PATH_MAX];
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    if (readlink(link, file, sizeof file - 1) < 0 || getcwd(folder, sizeof folder) == NULL ||
        strncmp(file, folder, strlen(folder)) != 0) {
        return 0;
    }
    if (written == 0 && getenv("DISK_SIGNAL") != NULL) {
        raise(atoi(getenv("DISK_SIGNAL")));
    }
    written += bytes;
    if (getenv("DISK_ROOM") == NULL || written <= strtoul(getenv("DISK_ROOM"), NULL, 10)) {
        return 0;
    }
    errno = ENOSPC;
    return 1;
}

ssize_t write(int descriptor, const void* data, size_t bytes) {
    ssize_t (*real)(int, const void*, size_t) = dlsym(RTLD_NEXT, "write");
    return refused(descriptor, bytes) ? -1 : real(descriptor, data, bytes);
}

ssize_t pwrite(int descriptor, const void* data, size_t bytes, off_t place) {
    ssize_t (*real)(int, const void*, size_t, off_t) = dlsym(RTLD_NEXT, "pwrite");
    return refused(descriptor, bytes) ? -1 : real(descriptor, data, bytes, place);
}

ssize_t pwrite64(int descriptor, const void* data, size_t bytes, off64_t place) {
    return pwrite(descriptor, data, bytes, place);
}

ssize_t writev(int descriptor, const struct iovec* pieces, int count) {
    size_t bytes = 0;
    for (int i = 0; i < count; ++i) {
        bytes += pieces[i].iov_len;
    }
    ssize_t (*real)(int, const struct iovec*, int) = dlsym(RTLD_NEXT, "writev");
    return refused(descriptor, bytes) ? -1 : real(descriptor, pieces, count);
}
