#include "cli/options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <cstdlib>
#include <filesystem>
#include <iostream>

#include "cli/output_names.hpp"
#include "io/formats/source.hpp"
#include "job/job_keys.hpp"
#include "support/input_error.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

namespace po = boost::program_options;

constexpr unsigned help_width = 100;

void describe_option(po::options_description& group, const Option& option) {
    if (option.value.empty()) {
        group.add_options()(option.name.c_str(), option.help.c_str());
    } else {
        // Every value is taken as text: Boost would wrap -1 into an unsigned number.
        group.add_options()(option.name.c_str(), po::value<std::string>()->value_name(option.value),
                            option.help.c_str());
    }
}

/// With `listed_only`, the job keys are those that --help shows.
po::options_description describe_command(const Command& command, bool listed_only) {
    po::options_description own("Options", help_width);
    for (const Option& option : command.options) {
        describe_option(own, option);
    }
    describe_option(own, {"help,h", "", "print this help"});
    po::options_description all(help_width);
    all.add(own);
    if (!command.takes_job) {
        return all;
    }
    po::options_description keys(
        "Job keys (each is also a line `key = value` of JOB; the flag wins)", help_width);
    const std::vector<std::string>& listed = command.listed_keys;
    for (const JobKey& key : job_keys()) {
        if (!listed_only || listed.empty() ||
            std::count(listed.begin(), listed.end(), key.name) > 0) {
            const std::string fallback =
                key.fallback.empty() ? "" : " (default: " + key.fallback + ")";
            describe_option(keys, {key.name, key.placeholder, key.help + fallback});
        }
    }
    all.add(keys);
    return all;
}

void print_command_help(const Command& command) {
    std::cout << fmt::format("usage: structpca {} {}\n\n{}\n", command.name, command.usage,
                             command.description)
              << describe_command(command, true);
    if (!command.examples.empty()) {
        std::cout << fmt::format("\nExamples:\n  {}\n", fmt::join(command.examples, "\n  "));
    }
}

/// A dash before a digit or a point starts a negative number, not an option.
bool is_flag(const std::string& word) {
    return word.size() > 1 && word[0] == '-' && word.find_first_of("0123456789.") != 1;
}

const po::option_description& known_option(const Command& command,
                                           const po::options_description& options,
                                           const std::string& flag) {
    std::string name = flag.starts_with("--") ? fold_name(flag.substr(2)) : flag;
    if (const JobKey* key = find_job_key(name);
        key != nullptr && options.find_nothrow(key->name, false) != nullptr) {
        name = key->name;
    }
    if (const po::option_description* option = options.find_nothrow(name, false);
        option != nullptr && !name.empty()) {
        return *option;
    }
    std::vector<std::string> names;
    for (const auto& option : options.options()) {
        names.push_back(option->long_name());
    }
    if (command.takes_job) {
        names.insert(names.end(), {"lambda", "noise"});
    }
    const std::string nearest =
        nearest_name(flag.substr(std::min(flag.find_first_not_of('-'), flag.size())), names);
    throw InputError(
        fmt::format("{} is not an option of structpca {}; {}", excerpt(flag), command.name,
                    nearest.empty() ? fmt::format("see structpca {} --help", command.name)
                                    : fmt::format("did you mean --{}?", nearest)));
}

/// A flag's long name and its value, or an operand, which has no name.
using Given = std::pair<std::string, std::string>;

/// Takes one of these off the front of `words`. Boost's own parsers read -1 as an option, and know
/// neither aliases nor `_` for `-`.
Given take_option(const Command& command, const po::options_description& options,
                  Arguments& words) {
    const auto take = [&] {
        std::string word = words.front();
        words.erase(words.begin());
        return word;
    };
    const std::string word = take();
    if (!is_flag(word)) {
        return {"", word};
    }
    const std::size_t equals = word.find('=');
    const po::option_description& option = known_option(command, options, word.substr(0, equals));
    const std::string& name = option.long_name();
    const bool is_switch = option.semantic()->max_tokens() == 0;
    if (is_switch && equals != std::string::npos) {
        throw InputError(fmt::format("--{} takes no value", name));
    }
    if (is_switch || equals != std::string::npos) {
        return {name, is_switch ? "" : word.substr(equals + 1)};
    }
    const JobKey* key = command.takes_job ? find_job_key(name) : nullptr;
    if (key != nullptr && key->shape == ValueShape::yes_or_no) {
        return {name, !words.empty() && truth_value(words.front()).has_value() ? take() : "yes"};
    }
    if (words.empty() || is_flag(words.front())) {
        throw InputError(fmt::format("--{} needs a value: {}", name, option.description()));
    }
    return {name, take()};
}

std::vector<Given> split_options(const Command& command, const Arguments& arguments) {
    const po::options_description options = describe_command(command, false);
    const auto end_of_flags = std::find(arguments.begin(), arguments.end(), "--");
    std::vector<Given> given;
    for (Arguments words(arguments.begin(), end_of_flags); !words.empty();) {
        given.push_back(take_option(command, options, words));
    }
    for (auto word = end_of_flags; word != arguments.end() && ++word != arguments.end();) {
        given.emplace_back("", *word);
    }
    return given;
}

/// A file that the working directory lacks may lie beside the job file.
std::string found_location(const std::string& typed, const std::filesystem::path& job_file,
                           std::vector<std::string>& warnings) {
    std::error_code absent;
    std::string beside = job_file.parent_path() / typed;
    const std::filesystem::path here = file_of_location(typed);
    const std::filesystem::path there = file_of_location(beside);
    if (!std::filesystem::exists(there, absent)) {
        return typed;
    }
    if (!std::filesystem::exists(here, absent)) {
        return beside;
    }
    if (!std::filesystem::equivalent(here, there, absent)) {
        warnings.push_back(fmt::format(
            "{} is read from the working directory, and not {}, which lies beside the job file",
            typed, beside));
    }
    return typed;
}

}  // namespace

std::optional<CommandLine> CommandLine::parse(const Command& command, const Arguments& arguments) {
    const auto end_of_flags = std::find(arguments.begin(), arguments.end(), "--");
    if (std::any_of(arguments.begin(), end_of_flags,
                    [](const std::string& word) { return word == "--help" || word == "-h"; })) {
        if (is_first_process()) {
            print_command_help(command);
        }
        return std::nullopt;
    }
    CommandLine line;
    line.command_ = command.name;
    std::string list_advice;
    for (const auto& [name, value] : split_options(command, arguments)) {
        if (!name.empty()) {
            const auto repeats = [&given = name](const Option& option) {
                return option.repeats && option.name.substr(0, option.name.find(',')) == given;
            };
            line.values_[name].push_back(value);
            if (line.values_[name].size() > 1 && std::ranges::none_of(command.options, repeats)) {
                throw InputError(fmt::format("--{} is given twice; keep one", name));
            }
            const JobKey* key = command.takes_job ? find_job_key(name) : nullptr;
            const bool list = key != nullptr && (key->shape == ValueShape::numbers ||
                                                 key->shape == ValueShape::names);
            list_advice =
                list ? fmt::format("write a list without spaces, as in --{} A,B", name) : "";
            continue;
        }
        std::error_code unreadable;
        const bool stray_item = !list_advice.empty() && value.find('/') == std::string::npos &&
                                !value.ends_with(".ini") &&
                                !std::filesystem::exists(value, unreadable);
        if (stray_item) {
            throw InputError(
                fmt::format("there is no job file {}; {}", excerpt(value), list_advice));
        }
        if (line.operands_.size() == command.most_operands || value.empty() ||
            (!command.takes_job && command.operand.empty())) {
            throw InputError(fmt::format("unexpected argument \"{}\"; usage: structpca {} {}",
                                         excerpt(value), command.name, command.usage));
        }
        line.operands_.push_back(value);
        list_advice.clear();
    }
    if (!command.takes_job && !command.operand.empty() && line.operands_.empty()) {
        throw InputError(fmt::format("{} is missing; usage: structpca {} {}", command.operand,
                                     command.name, command.usage));
    }
    return line;
}

bool CommandLine::has(const std::string& option) const {
    return values_.contains(option);
}

std::optional<std::string> CommandLine::text(const std::string& option) const {
    return has(option) ? std::optional(values_.at(option)[0]) : std::nullopt;
}

const std::vector<std::string>& CommandLine::texts(const std::string& option) const {
    if (!has(option) || std::ranges::count(values_.at(option), "") > 0) {
        throw InputError(
            fmt::format("--{} is required; see structpca {} --help", option, command_));
    }
    return values_.at(option);
}

std::string CommandLine::required(const std::string& option) const {
    return texts(option)[0];
}

std::optional<double> CommandLine::number(const std::string& option, double least,
                                          double most) const {
    if (!has(option)) {
        return std::nullopt;
    }
    const Setting setting{option, values_.at(option)[0]};
    return parse_number(setting, single_item(setting), {least, most});
}

std::optional<std::int64_t> CommandLine::integer(const std::string& option, std::int64_t least,
                                                 std::int64_t most) const {
    if (!has(option)) {
        return std::nullopt;
    }
    return parse_integer({option, values_.at(option)[0]},
                         {static_cast<double>(least), static_cast<double>(most)});
}

std::vector<Setting> CommandLine::job_settings() const {
    std::vector<Setting> settings;
    if (!operands_.empty()) {
        protect_input(operand(), text("output").value_or(""));
        settings = settings_from_file(operand());
    }
    for (const auto& [name, values] : values_) {
        if (find_job_key(name) != nullptr) {
            settings.push_back({name, values[0]});
        }
    }
    return settings;
}

Job CommandLine::job(const std::vector<Setting>& settings) const {
    std::vector<std::string> warnings;
    const auto found = [&](const std::string& typed, std::vector<std::string>& notes) {
        std::string location = found_location(typed, operands_.empty() ? "" : operand(), notes);
        protect_input(location, text("output").value_or(""));
        return location;
    };
    const auto spectrum = [&](const std::string& typed, std::vector<std::string>& notes) {
        return read_spectrum(found(typed, notes), notes);
    };
    const auto source = [&](const std::string& typed) {
        return read_source(found(typed, warnings));
    };
    Job job = job_from_settings(settings, warnings, spectrum, source);
    if (job.data) {
        protect_input(job.data->path, text("output").value_or(""));
    }
    if (is_first_process()) {
        for (const std::string& warning : warnings) {
            warn(warning);
        }
    }
    return job;
}

bool is_first_process() {
    // mpirun's variables come first: under Slurm, its ranks inherit their daemon's SLURM_PROCID.
    for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"}) {
        if (const char* rank = std::getenv(name)) {
            return std::string_view(rank) == "0";
        }
    }
    return true;
}

}  // namespace structpca
