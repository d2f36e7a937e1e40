/* Loaded into coverlab by disks.rs. It logs each sync of a folder and each removal to DISK_LOG, and with DISK_STALE
 * set it fails every second status of an open claim, as NFS does once another machine has removed the file.
 * DISK_FDATASYNC and DISK_FSYNC name an error number with which the kernel then answers that system call. */
#define _GNU_SOURCE
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

static void path_of(int file, char path[4096]) {
    char link[64];
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    ssize_t length = readlink(link, path, 4095);
    path[length < 0 ? 0 : length] = 0;
}

static void record(const char *event, const char *path) {
    FILE *log = fopen(getenv("DISK_LOG"), "a");
    fprintf(log, "%s %s\n", event, path);
    fclose(log);
}

static void refuse(unsigned call, const char *error) {
    if (!error) return;
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | atoi(error)),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = {sizeof steps / sizeof *steps, steps};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter)) abort();
}

__attribute__((constructor)) static void refuse_syncs(void) {
    refuse(SYS_fdatasync, getenv("DISK_FDATASYNC"));
    refuse(SYS_fsync, getenv("DISK_FSYNC"));
}

int statx(int file, const char *name, int flags, unsigned mask, void *status) {
    static _Atomic int calls;
    char path[4096];
    path_of(file, path);
    if (getenv("DISK_STALE") && strstr(path, "/claims/") && calls++ % 2 == 0) {
        record("stale", path);
        errno = ESTALE;
        return -1;
    }
    return syscall(SYS_statx, file, name, flags, mask, status);
}

int fsync(int file) {
    char path[4096];
    path_of(file, path);
    record("sync", path);
    return syscall(SYS_fsync, file);
}

int unlink(const char *path) {
    record("remove", path);
    return remove(path);
}
