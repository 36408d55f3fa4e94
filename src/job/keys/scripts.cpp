// Estimators in Python: their place in a job's text, and their files.
#include <cctype>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "job/keys/reading.hpp"
#include "support/input_error.hpp"

namespace structpca {

std::string read_source(const std::string& path) {
    constexpr std::size_t most_bytes = 1 << 20;
    std::ifstream file(path, std::ios::binary);
    if (std::error_code error; !file || std::filesystem::is_directory(path, error)) {
        throw InputError(
            fmt::format("cannot read {}: {}", path, std::strerror(file ? EISDIR : errno)));
    }
    std::string bytes(most_bytes + 1, '\0');
    bytes.resize(file.read(bytes.data(), std::ssize(bytes)).gcount());
    if (bytes.size() > most_bytes) {
        throw InputError(path + " is over 1 MB, the limit for an estimator's source");
    }
    return decode_text(std::move(bytes), path);
}

SourceReader known_sources(Sources sources) {
    return [known = std::move(sources)](const std::string& path) {
        if (!known.contains(path)) {
            throw InputError(fmt::format("the source of {} is not stored with the job", path));
        }
        return known.at(path);
    };
}

Sources sources_of(const Job& job) {
    Sources sources;
    for (const Script& script : job.plan.scripts) {
        sources[script.path] = script.source;
    }
    return sources;
}

Script script_of(const Setting& setting, const std::string& item, JobReading& in) {
    const std::size_t colon = item.rfind(':');
    if (colon == std::string::npos || colon <= python_prefix.size()) {
        setting.refuse(item, "needs a file and a function, as in python:mine.py:estimate");
    }
    Script script{
        item.substr(colon + 1),
        checked_path(setting, item.substr(python_prefix.size(), colon - python_prefix.size())),
        {}};
    const std::string& name = script.function;
    const auto is_letter = [](unsigned char c) { return c == '_' || std::isalnum(c) != 0; };
    if (name.empty() || (name[0] >= '0' && name[0] <= '9') ||
        !std::ranges::all_of(name, is_letter)) {
        setting.refuse(item, "must end in a function's name, of ASCII letters, digits and _");
    }
    if (std::ranges::count(methods(), name, &MethodInfo::name) > 0) {
        setting.refuse(item, "has the name of a built-in estimator; rename the function");
    }
    if (decode_text(script.path, setting.key) != script.path) {
        setting.refuse(item, "has a path that is not UTF-8, which a results file's labels must be");
    }
    if (in.job.rectangular() || !in.job.plan.spikes.empty()) {
        setting.refuse(item, "is refused: a problem is a symmetric matrix with one spike");
    }
    const Sources known = sources_of(in.job);
    script.source = known.contains(script.path) ? known.at(script.path) : in.source(script.path);
    return script;
}

}  // namespace structpca
