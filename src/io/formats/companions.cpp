#include "io/formats/companions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "io/formats/pairs/pairs.hpp"
#include "io/formats/text/line_stream.hpp"
#include "support/input_error.hpp"

namespace structpca {
namespace {

std::string matrix_in_folder(const std::string& folder) {
    std::vector<std::string> found;
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
        const std::string path = entry.path();
        // macOS leaves a hidden twin of each file in an archive.
        if (stem_before(path, ".mtx") && !entry.path().filename().string().starts_with('.') &&
            !(path.ends_with(".gz") && exists(entry.path().parent_path() / entry.path().stem()))) {
            found.push_back(path);
        }
    }
    const auto other_name = [](const std::string& path) {
        return !stem_before(path, "matrix.mtx");
    };
    if (!std::all_of(found.begin(), found.end(), other_name)) {
        std::erase_if(found, other_name);
    }
    if (found.empty()) {
        throw InputError(folder +
                         ": this is a folder without the matrix.mtx of 10x Genomics; name a file, "
                         "or the folder that holds that one");
    }
    if (found.size() > 1) {
        throw InputError(fmt::format("{}: this folder holds {} matrices; name one, such as {}",
                                     folder, found.size(),
                                     *std::min_element(found.begin(), found.end())));
    }
    return found[0];
}

void add_companions(const std::string& path, std::vector<std::string>& files) {
    const auto add = [&](const std::string& name) {
        files.insert(files.end(), {name, name + ".gz"});
    };
    const auto add_set = [&](const char* main, std::initializer_list<const char*> others) {
        if (const auto stem = stem_before(path, main)) {
            for (const char* ending : others) {
                add(*stem + ending);
            }
        }
    };
    files.push_back(path);
    add_set(".bed", {".bim", ".fam"});
    for (const CellLists& lists : cell_list_names(path)) {
        add(lists.cells);
        add(lists.features);
    }
    add_set(".grm.bin", {".grm.N.bin"});
    if (const auto kinship = kinship_file(path)) {
        add(kinship->people);
    }
}

}  // namespace

std::optional<std::string> stem_before(std::string_view path, std::string_view ending) {
    path.remove_suffix(path.ends_with(".gz") ? 3 : 0);
    if (!path.ends_with(ending)) {
        return std::nullopt;
    }
    return std::string(path.substr(0, path.size() - ending.size()));
}

std::optional<std::string> find_companion(const std::string& path) {
    std::error_code ignored;
    for (const std::string& name : {path, path + ".gz"}) {
        if (std::filesystem::is_regular_file(name, ignored)) {
            return name;
        }
    }
    return std::nullopt;
}

std::string require_companion(const Source& source, const std::string& path,
                              std::string_view content) {
    const auto found = find_companion(path);
    if (!found) {
        source.refuse(fmt::format("it needs {} beside it, which lists {}", path, content));
    }
    return *found;
}

std::vector<CellLists> cell_list_names(const std::string& path) {
    std::vector<CellLists> names;
    const auto stem = stem_before(path, ".mtx");
    if (!stem) {
        return names;
    }
    const auto add = [&](const std::string& before, const std::string& after) {
        const auto named = [&](const char* word, const char* ending) {
            return fmt::format("{}{}{}{}", before, word, after, ending);
        };
        const std::array features{named("features", ".tsv"), named("genes", ".tsv"),
                                  named("peaks", ".bed")};
        const auto found = std::find_if(features.begin(), features.end(), find_companion);
        names.push_back(
            {named("barcodes", ".tsv"), found == features.end() ? features[0] : *found});
    };
    const std::size_t start = stem->rfind('/') + 1;
    if (const std::size_t word = stem->rfind("matrix");
        word != std::string::npos && word >= start) {
        add(stem->substr(0, word), stem->substr(word + std::string_view("matrix").size()));
    }
    add(*stem + "_", "");
    add(*stem + ".", "");
    for (std::size_t end = stem->size(); end > start; --end) {
        if (std::string_view("_.-").find((*stem)[end - 1]) != std::string_view::npos) {
            add(stem->substr(0, end), "");
        }
    }
    add(stem->substr(0, start), "");
    return names;
}

std::string main_file(const std::string& location) {
    std::error_code ignored;
    if (std::filesystem::is_directory(location, ignored)) {
        return matrix_in_folder(location);
    }
    for (const char* ending : {".bim", ".fam"}) {
        if (const auto stem = stem_before(location, ending)) {
            return find_companion(*stem + ".bed").value_or(location);
        }
    }
    if (!std::filesystem::exists(location, ignored)) {
        for (const char* ending : {".bed", ".grm.bin", ".pgen"}) {
            if (const auto found = find_companion(location + ending)) {
                return *found;
            }
        }
    }
    return location;
}

std::vector<std::string> files_behind(const std::string& location) {
    std::vector<std::string> files{file_of_location(location)};
    std::error_code absent;
    std::string numbers;
    try {
        numbers = main_file(location);
    } catch (const InputError&) {
        return files;  // Whoever reads the location will say what is wrong with it.
    }
    add_companions(numbers, files);
    add_companions(std::filesystem::canonical(numbers, absent), files);
    return files;
}

void read_people(const std::string& path, std::size_t least_columns, TableFacts& facts) {
    Source source(path);
    facts.row_labels.clear();
    facts.row_families.clear();
    bool families = true;
    LineStream(source, facts.notes).for_each_record(' ', [&](const Line& line, const Cells& cells) {
        if (facts.row_labels.empty() && (cells[0].text == "#FID" || cells[0].text == "#IID")) {
            families = cells[0].text == "#FID";  // PLINK 2's header.
            return;
        }
        if (cells.size() < least_columns) {
            source.refuse(line.number,
                          fmt::format("this line has {} columns, and a .fam file has six: family, "
                                      "person, father, mother, sex and phenotype",
                                      cells.size()));
        }
        const bool both = families && cells.size() > 1;
        facts.row_families.push_back(both ? cell_label(cells[0]) : "0");
        facts.row_labels.push_back(cell_label(cells[both ? 1 : 0]));
    });
    if (facts.row_labels.empty()) {
        source.refuse("the file lists nobody");
    }
}

}  // namespace structpca
