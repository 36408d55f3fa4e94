#include "io/output/output.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <list>
#include <stdexcept>

#include "io/output/writer_lock.hpp"
#include "support/input_error.hpp"

namespace structpca {
namespace {

namespace fs = std::filesystem;

/// `fit.h5` becomes `fit.4711.h5`, with one number for all, so that a pair stays a pair.
std::vector<fs::path> spare_names(const std::vector<fs::path>& paths) {
    for (long number = getpid();; ++number) {
        std::vector<fs::path> spares = paths;
        for (fs::path& spare : spares) {
            spare.replace_extension(fmt::format(".{}{}", number, spare.extension().native()));
        }
        if (std::none_of(spares.begin(), spares.end(),
                         [](const fs::path& spare) { return fs::exists(spare); })) {
            return spares;
        }
    }
}

}  // namespace

fs::path resolve_output(const fs::path& path) {
    const auto refuse = [&](const std::string& reason) {
        return InputError(fmt::format("cannot write {}: {}", path.native(), reason));
    };
    if (path.empty()) {
        throw InputError("the output file's name is empty");
    }
    std::error_code error;
    const fs::file_status status = fs::status(path, error);
    if (fs::exists(status) && !fs::is_regular_file(status)) {
        throw refuse(fs::is_directory(status) ? "it is a folder" : "it is not a regular file");
    }
    if (!fs::status_known(status)) {
        throw refuse(error.message());
    }
    // Renaming a draft would replace even a file that is protected.
    if (fs::exists(status) && access(path.c_str(), W_OK) != 0) {
        throw refuse(std::strerror(errno));
    }
    // A link may point to a file that does not exist yet. A loop of links was refused above.
    fs::path target = fs::absolute(path);
    while (fs::is_symlink(target, error)) {
        target = target.parent_path() / fs::read_symlink(target);
    }
    if (!fs::is_directory(target.parent_path(), error)) {
        throw refuse(fmt::format("there is no folder {}", target.parent_path().native()));
    }
    const fs::path folder = fs::canonical(target.parent_path());
    if (access(folder.c_str(), W_OK | X_OK) != 0) {
        throw refuse(fmt::format("folder {}: {}", folder.native(), std::strerror(errno)));
    }
    return folder / target.filename();
}

Output::Output(const std::vector<fs::path>& names, bool replace) : replace_(replace) {
    for (const fs::path& name : names) {
        const fs::path path = resolve_output(name);
        if (const auto same = std::ranges::find(paths_, path); same != paths_.end()) {
            throw InputError(fmt::format("{} and {} are one file; choose another name",
                                         names[same - paths_.begin()].native(), name.native()));
        }
        WriterLock::require_free(path);
        if (fs::exists(path) && !replace) {
            throw InputError(fmt::format(
                "{} exists; choose another name, or add --overwrite to replace it", name.native()));
        }
        paths_.push_back(path);
    }
}

void Output::write(const std::vector<FileWriter>& writers) const {
    std::list<WriterLock> locks;
    std::string obstacle;
    try {
        for (const fs::path& path : paths_) {
            locks.emplace_back(path);
            Draft::remove_leftovers(path);
        }
    } catch (const InputError& error) {
        obstacle = error.what();
    }
    // Whoever has the lock would take a draft under the name itself for a leftover.
    const std::vector<fs::path> names = obstacle.empty() ? paths_ : spare_names(paths_);
    Draft draft;
    for (std::size_t i = 0; i < names.size(); ++i) {
        draft.add(names[i], writers.at(i));
    }
    if (obstacle.empty()) {
        if (draft.publish(paths_, replace_)) {
            return;
        }
        obstacle = fmt::format("another run has taken the name {} meanwhile", path().native());
    }
    const std::vector<fs::path> spares = spare_names(paths_);
    if (!draft.publish(spares, false)) {
        throw std::runtime_error(obstacle);
    }
    throw std::runtime_error(fmt::format("{}\nThe results of this run are in {} instead.", obstacle,
                                         spares[0].native()));
}

}  // namespace structpca
