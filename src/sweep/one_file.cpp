#include "sweep/one_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <random>

#include "io/output/draft.hpp"
#include "support/input_error.hpp"

namespace structpca {
namespace {

/// HDF5 ignores what follows its own end, so a mark that a kill leaves does no harm.
std::string append_mark(const std::filesystem::path& path) {
    std::random_device random;
    std::string mark = fmt::format("{:08x}{:08x}{:08x}", random(), random(), random());
    std::ofstream file(path, std::ios::binary | std::ios::app);
    if (!(file << mark).flush()) {
        throw std::system_error(errno, std::generic_category(), "cannot write " + path.native());
    }
    sync_to_disk(path);
    return mark;
}

bool ends_with_mark(const std::filesystem::path& path, const std::string& mark) {
    std::ifstream file(path, std::ios::binary);
    std::string found(mark.size(), '\0');
    file.seekg(-std::ssize(mark), std::ios::end);
    return file.read(found.data(), std::ssize(found)) && found == mark;
}

}  // namespace

void require_one_file(const World& world, const std::filesystem::path& path) {
    if (world.size() == 1) {
        return;
    }
    std::uintmax_t size = 0;
    std::string mark;
    world.together([&] {
        if (world.is_master()) {
            size = std::filesystem::file_size(path);
            mark = append_mark(path);
        }
    });
    mark = world.first_text(mark);

    std::exception_ptr refusal;
    try {
        world.together([&] {
            world.expect_progress();
            constexpr std::string_view rule = "every rank must reach the same file system";
            if (access(path.c_str(), R_OK | W_OK) != 0) {
                throw InputError(fmt::format("cannot write {} on {}: {}; {}", path.native(),
                                             world.host(), std::strerror(errno), rule));
            }
            if (!ends_with_mark(path, mark)) {
                throw InputError(fmt::format("{} on {} is another file than rank 0's; {}",
                                             path.native(), world.host(), rule));
            }
        });
    } catch (const SweepEnded&) {
        refusal = std::current_exception();
    }
    world.together([&] {
        if (world.is_master()) {
            std::filesystem::resize_file(path, size);
        }
    });
    if (refusal) {
        std::rethrow_exception(refusal);
    }
}

}  // namespace structpca
