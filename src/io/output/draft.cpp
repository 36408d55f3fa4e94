#include "io/output/draft.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <fstream>
#include <system_error>
#include <utility>

#include "io/output/hidden_file.hpp"

namespace structpca {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view draft_suffix = ".draft-";

/// A process cannot end while it waits for the disk, so it waits for one piece at a time. Returns
/// 0, or the errno of a failed write, which fsync would not report again.
int write_out_in_pieces(int descriptor) {
    constexpr off_t piece = off_t{1} << 25;
    struct stat status {};
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode)) {
        return 0;
    }
    for (off_t first = 0; first + piece < status.st_size; first += piece) {
        if (sync_file_range(descriptor, first, piece,
                            SYNC_FILE_RANGE_WRITE | SYNC_FILE_RANGE_WAIT_AFTER) != 0) {
            return errno == EIO || errno == ENOSPC || errno == EDQUOT ? errno : 0;
        }
    }
    return 0;
}

/// Each of these returns 0, or the errno.
int rename_with(unsigned flags, const fs::path& from, const fs::path& to) {
    return renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), flags) == 0 ? 0 : errno;
}

int rename_unless_taken(const fs::path& from, const fs::path& to) {
    if (const int error = rename_with(RENAME_NOREPLACE, from, to); error == 0 || error == EEXIST) {
        return error;
    }
    // NFS lacks that flag, and some file systems lack hard links too.
    if (link(from.c_str(), to.c_str()) == 0) {
        unlink(from.c_str());
        return 0;
    }
    return access(to.c_str(), F_OK) == 0 ? EEXIST : rename_with(0, from, to);
}

/// Moves the files from the last to the first, or moves them back and returns the errno.
int rename_together(const std::vector<fs::path>& from, const std::vector<fs::path>& to,
                    bool replace) {
    const SignalDelay delay;
    std::vector<unsigned> ways_back(from.size(), 0);
    for (std::size_t i = from.size(); i-- > 0;) {
        // An exchange keeps the old file at hand, in case a later move fails.
        if (replace && i > 0 && rename_with(RENAME_EXCHANGE, from[i], to[i]) == 0) {
            ways_back[i] = RENAME_EXCHANGE;
            continue;
        }
        const int error =
            replace ? rename_with(0, from[i], to[i]) : rename_unless_taken(from[i], to[i]);
        if (error != 0) {
            for (std::size_t moved = i + 1; moved < from.size(); ++moved) {
                rename_with(ways_back[moved], to[moved], from[moved]);
            }
            return error;
        }
    }
    return 0;
}

}  // namespace

FileWriter text_writer(std::string text) {
    return [own = std::move(text)](const fs::path& path) {
        std::ofstream stream(path, std::ios::binary);
        stream << own;
        stream.close();
        if (!stream) {
            throw std::system_error(errno, std::generic_category(),
                                    "cannot write " + path.native());
        }
    };
}

FileWriter hdf5_writer(std::function<void(Hdf5File&)> fill) {
    return [own = std::move(fill)](const fs::path& path) {
        Hdf5File file = Hdf5File::create(path);
        own(file);
        file.close();
    };
}

Draft::~Draft() {
    for (const fs::path& path : hidden_) {
        remove_hidden(path);
    }
}

void Draft::add(const fs::path& name, const FileWriter& write) {
    const fs::path& path =
        hidden_.emplace_back(hidden_beside(name, fmt::format("{}{}", draft_suffix, getpid())));
    remove_on_signal(path);
    write(path);
    sync_to_disk(path);
}

bool Draft::publish(const std::vector<fs::path>& names, bool replace) {
    for (std::size_t i = 0; replace && i < hidden_.size(); ++i) {
        std::error_code ignored;
        if (const fs::file_status old = fs::status(names.at(i), ignored); fs::exists(old)) {
            fs::permissions(hidden_[i], old.permissions(), ignored);
        }
    }
    const int error = rename_together(hidden_, names, replace);
    if (error == EEXIST && !replace) {
        return false;
    }
    if (error != 0) {
        throw std::system_error(error, std::generic_category(),
                                "cannot write " + names[0].native());
    }
    for (const fs::path& name : names) {
        try {
            // The new name is in the folder, which the file's own sync does not cover.
            sync_to_disk(name.parent_path());
        } catch (const std::system_error&) {
            // A folder may be writable and not readable. The file is in place all the same.
        }
    }
    return true;
}

void Draft::remove_leftovers(const fs::path& name) {
    const std::string prefix = hidden_beside(name, draft_suffix).filename();
    std::error_code ignored;
    for (const auto& entry : fs::directory_iterator(name.parent_path(), ignored)) {
        const std::string found = entry.path().filename();
        if (found.starts_with(prefix) &&
            found.find_first_not_of("0123456789", prefix.size()) == std::string::npos) {
            fs::remove(entry.path(), ignored);
        }
    }
}

void sync_to_disk(const fs::path& path) {
    const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    int error = descriptor < 0 ? errno : write_out_in_pieces(descriptor);
    // EINVAL comes from a file system that has no such thing as a sync.
    if (error == 0 && fsync(descriptor) != 0 && errno != EINVAL) {
        error = errno;
    }
    if (descriptor >= 0) {
        close(descriptor);
    }
    if (error != 0) {
        throw std::system_error(error, std::generic_category(), "cannot write " + path.native());
    }
}

}  // namespace structpca
