#include "cli/matrix/estimate_request.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "cli/analysis_caller.hpp"
#include "cli/reading.hpp"
#include "job/job_values.hpp"
#include "structpca/estimators/potential_fit.hpp"
#include "structpca/model/catalogue.hpp"
#include "support/input_error.hpp"

namespace structpca {
namespace {

Command describe_estimate() {
    Command command{
        .name = "estimate",
        .usage = "MATRIX --output F.h5 [options]",
        .description =
            "Finds the spikes x x^T of a symmetric matrix, learns the noise and the law of their\n"
            "entries, and estimates each x. MATRIX is a text, NumPy, Matrix Market, HDF5, PLINK\n"
            "or GCTA file, or a list of edges; FILE.h5:/name picks a dataset.",
        .options =
            {{"output,o", "FILE",
              "where to write: HDF5, or a table if the name ends in .csv or .tsv"},
             {"overwrite", "", "replace that file if it exists"},
             {"model", "NAME",
              "auto (default), additive, covariance (also kinship or correlation), distance (also "
              "similarity) or graph"},
             {"rank", "K", "the number of spikes (default: as many as stand clear of the noise)"},
             {"samples", "P",
              "how many independent samples a covariance is made of (default: estimated)"},
             {"spike", "END", "top (default) or bottom: the end of the spectrum to look at"},
             {"level", "P",
              "the false-alarm rate of the test for a spike (default: 0.025); 1 skips the test"},
             {"prior", "NAME", "the law of x's entries, if known, as in a job file"},
             {"potential", "NAME", "the noise's potential, if known, as in a job file"},
             {"learn-potential", "DEGREE",
              "fit a polynomial V' of this degree: 3 for quartic noise, 5 for sestic"},
             {"estimator", "NAME",
              "blind (default) or pca; with a potential, any other of a job file, such as bamp"},
             {"iterations", "COUNT", "at most so many (default: 30 for blind, else 10)"},
             {"solver", "NAME",
              "auto (default), exact, or krylov, which is far faster on a large matrix"}},
        .operand = "MATRIX",
        .examples = {"structpca estimate matrix.npy --output spike.h5",
                     "structpca estimate kinship.rel --rank 4 --output spikes.csv",
                     "structpca estimate network.edges --output groups.csv",
                     "structpca estimate y.h5 --learn-potential 3 --estimator bamp -o spike.h5"}};
    std::ranges::copy(reading_options(), std::back_inserter(command.options));
    return command;
}

/// Reads one named law with `parse`, whose complaint becomes the user's message.
template <class Law>
std::optional<Law> law_option(const CommandLine& line, const std::string& option,
                              Law (*parse)(std::string_view)) {
    if (!line.has(option)) {
        return std::nullopt;
    }
    const Setting setting{option, line.required(option)};
    const std::string item = single_item(setting);
    try {
        return parse(fold_name(item));
    } catch (const std::invalid_argument& error) {
        throw InputError(fmt::format("{}: {}", setting.cite(item), error.what()));
    }
}

/// The place in `names` of the option's value, or of `fallback`.
std::size_t choice_option(const CommandLine& line, const std::string& option,
                          const std::vector<std::string>& names, const std::string& fallback) {
    const Setting setting{option, line.text(option).value_or(fallback)};
    const std::string item = single_item(setting);
    const auto found = std::find(names.begin(), names.end(), fold_name(item));
    if (found == names.end()) {
        setting.refuse(item, "is unknown; " + suggestion(item, names));
    }
    return found - names.begin();
}

Method method_option(const CommandLine& line) {
    std::vector<std::string> names;
    for (const MethodInfo& method : methods()) {
        names.emplace_back(method.name);
    }
    return methods()[choice_option(line, "estimator", names, "blind")].kind;
}

}  // namespace

std::optional<EstimateRequest> read_estimate_request(const Arguments& arguments) {
    const std::optional<CommandLine> line = CommandLine::parse(describe_estimate(), arguments);
    if (!line) {
        return std::nullopt;
    }
    EstimateRequest request;
    request.input = line->operand();
    request.reading = reading_request(*line);
    MatrixOptions& options = request.options;
    options.bottom = choice_option(*line, "spike", {"top", "bottom"}, "top") == 1;
    options.method = method_option(*line);
    std::vector<std::string> models = matrix_model_names();
    models.insert(models.begin(), "auto");
    options.model = parse_matrix_model(models[choice_option(*line, "model", models, "auto")]);
    options.rank = line->integer("rank", 1, most_spikes);
    options.samples = line->integer("samples", 2, 1'000'000'000'000);
    options.level = line->number("level", 0, 1).value_or(options.level);
    options.prior = law_option(*line, "prior", parse_prior);
    options.noise = law_option(*line, "potential", parse_noise);
    options.learned_degree = line->integer("learn-potential", 1, highest_learned_degree + 1);
    options.iterations = line->integer("iterations", 1, 100);
    const std::vector<std::string> solvers{"auto", "exact", "krylov"};
    options.solver = parse_solver(solvers[choice_option(*line, "solver", solvers, "auto")]);
    try {
        check_options(options);
    } catch (const std::invalid_argument& error) {
        throw InputError(with_remedy(error));
    }
    request.output = new_output(*line, {OutputFormat::hdf5, OutputFormat::csv, OutputFormat::tsv});
    return request;
}

}  // namespace structpca
