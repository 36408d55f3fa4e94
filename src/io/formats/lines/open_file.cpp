#include "io/formats/lines/open_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

#include "support/input_error.hpp"

namespace structpca {
namespace {

/// Its size and when it was written; zeros if the system does not say.
std::pair<std::uint64_t, std::int64_t> file_state(int descriptor) {
    struct stat status {};
    fstat(descriptor, &status);
    return {status.st_size, status.st_mtim.tv_sec * 1'000'000'000 + status.st_mtim.tv_nsec};
}

}  // namespace

OpenFile::OpenFile(std::string path)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) {
        throw InputError(fmt::format("{}: cannot open the file: {}", path_, std::strerror(errno)));
    }
    std::tie(size_, written_) = file_state(descriptor_);
}

OpenFile::~OpenFile() {
    close(descriptor_);
}

void OpenFile::read(std::uint64_t offset, std::size_t count, void* buffer) const {
    std::size_t done = 0;
    while (done < count) {
        const ssize_t got = pread(descriptor_, static_cast<char*>(buffer) + done, count - done,
                                  static_cast<off_t>(offset + done));
        if (got == 0) {
            break;
        }
        if (got < 0 && errno != EINTR) {
            throw InputError(
                fmt::format("{}: cannot read the file: {}", path_, std::strerror(errno)));
        }
        done += std::max<ssize_t>(got, 0);
    }
    if (done < count || file_state(descriptor_) != std::pair(size_, written_)) {
        throw InputError(path_ + ": the file changed while it was being read");
    }
}

std::size_t OpenFile::digest(bool whole) const {
    constexpr std::uint64_t block = 1 << 16;
    constexpr std::uint64_t samples = 64;
    const std::uint64_t step = whole ? block : std::max(block, size_ / samples);
    std::size_t hash = size_;
    std::string bytes;
    for (std::uint64_t offset = 0; offset < size_; offset += step) {
        bytes.resize(std::min(block, size_ - offset));
        read(offset, bytes.size(), bytes.data());
        hash = 31 * hash + std::hash<std::string>()(bytes);
    }
    return hash;
}

}  // namespace structpca
