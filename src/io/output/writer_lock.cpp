#include "io/output/writer_lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "io/output/hidden_file.hpp"
#include "support/input_error.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

std::filesystem::path lock_file_of(const std::filesystem::path& results) {
    return hidden_beside(results, ".lock");
}

/// One byte far beyond the end, clear of the ranges that MPI-IO locks. It is locked through the
/// open file description: a plain POSIX lock would end as soon as HDF5 closed the file once.
struct flock far_byte(short type) {
    struct flock range {};
    range.l_type = type;
    range.l_whence = SEEK_SET;
    range.l_start = off_t{1} << 62;
    range.l_len = 1;
    return range;
}

/// 0, or the errno.
int lock_far_byte(int descriptor) {
    struct flock range = far_byte(F_WRLCK);
    return fcntl(descriptor, F_OFD_SETLK, &range) == 0 ? 0 : errno;
}

bool far_byte_is_locked(const std::filesystem::path& path) {
    const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return false;
    }
    struct flock range = far_byte(F_RDLCK);
    const bool locked = fcntl(descriptor, F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
    close(descriptor);
    return locked;
}

bool still_named(int descriptor, const std::filesystem::path& path) {
    struct stat opened {};
    struct stat named {};
    return fstat(descriptor, &opened) == 0 && stat(path.c_str(), &named) == 0 &&
           opened.st_ino == named.st_ino;
}

bool mpi_io_may_lock_whole_file(const std::filesystem::path& path) {
    struct statfs system {};
    return statfs(path.c_str(), &system) != 0 || system.f_type == NFS_SUPER_MAGIC ||
           std::getenv("OMPI_MCA_fs_ufs_lock_algorithm") != nullptr;
}

[[noreturn]] void refuse_second_writer(const std::filesystem::path& results) {
    throw InputError(fmt::format(
        "another structpca run is writing {}; wait for it, stop it, or choose another --output",
        results.native()));
}

}  // namespace

WriterLock::WriterLock(std::filesystem::path results) : results_(std::move(results)) {
    const std::filesystem::path beside = lock_file_of(results_);
    const SignalDelay delay;
    while (true) {
        descriptor_ = open(beside.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (descriptor_ < 0) {
            throw InputError(
                fmt::format("cannot write beside {}: {}", results_.native(), std::strerror(errno)));
        }
        const int error = lock_far_byte(descriptor_);
        if (error == EAGAIN || error == EACCES) {
            close(descriptor_);
            refuse_second_writer(results_);
        }
        if (error != 0) {
            warn(fmt::format("cannot lock {}: {}; take care that no other run writes it",
                             results_.native(), std::strerror(error)));
            break;
        }
        // The last holder may have removed the file between our opening and our locking it.
        if (still_named(descriptor_, beside)) {
            break;
        }
        close(descriptor_);
    }
    remove_on_signal(beside);
    if (far_byte_is_locked(results_)) {
        release();
        refuse_second_writer(results_);
    }
}

WriterLock::~WriterLock() {
    release();
}

void WriterLock::release() {
    if (beside_) {
        remove_hidden(lock_file_of(results_));
    }
    close(descriptor_);
}

void WriterLock::move_to_results() {
    if (mpi_io_may_lock_whole_file(results_)) {
        return;
    }
    const int descriptor = open(results_.c_str(), O_RDWR | O_CLOEXEC);
    if (descriptor < 0) {
        return;
    }
    if (lock_far_byte(descriptor) != 0) {
        close(descriptor);
        return;
    }
    release();
    descriptor_ = descriptor;
    beside_ = false;
}

void WriterLock::require_free(const std::filesystem::path& results) {
    if (is_held(results)) {
        refuse_second_writer(results);
    }
}

bool WriterLock::is_held(const std::filesystem::path& results) {
    // In this order, a lock that is moving is not missed.
    return far_byte_is_locked(lock_file_of(results)) || far_byte_is_locked(results);
}

}  // namespace structpca
