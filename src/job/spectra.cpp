// The eigenvalues behind `empirical:FILE`: reading them, and passing them on.
#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "io/formats/matrix_reader.hpp"
#include "job/job.hpp"
#include "structpca/model/linear_algebra.hpp"
#include "support/input_error.hpp"

namespace structpca {
namespace {

void require_symmetric_spectrum_file(const std::string& path, const Matrix& matrix,
                                     const TableFacts& facts) {
    constexpr std::string_view rule =
        "give one row or column of eigenvalues, or a symmetric matrix";
    if (matrix.rows() != matrix.cols()) {
        throw InputError(fmt::format("{} has {} rows and {} columns; {}", path, matrix.rows(),
                                     matrix.cols(), rule));
    }
    const double slack = 2 * facts.absolute_rounding +
                         (2 * facts.relative_rounding + 1e-9) * matrix.cwiseAbs().maxCoeff();
    for (Index j = 0; j < matrix.cols(); ++j) {
        for (Index i = j + 1; i < matrix.rows(); ++i) {
            if (std::abs(matrix(i, j) - matrix(j, i)) > slack) {
                throw InputError(
                    fmt::format("{} has {} in row {}, column {}, but {} the other way round; {}",
                                path, matrix(i, j), i + 1, j + 1, matrix(j, i), rule));
            }
        }
    }
}

/// One column has no second cell to tell a heading from a value, so a whole number above
/// fractions may be either.
void check_first_value(const std::string& path, const Matrix& column,
                       std::vector<std::string>& warnings) {
    const auto rest = column.bottomRows(column.rows() - 1).array();
    if ((rest == rest.round()).all()) {
        return;
    }
    if (column(0, 0) == static_cast<double>(rest.size())) {
        warnings.push_back(fmt::format(
            "{0} starts with {1}, which is read as an eigenvalue; if it counts the {1} values "
            "that follow, delete it",
            path, rest.size()));
    } else if (column(0, 0) == 0 && path.ends_with(".csv")) {
        warnings.push_back(fmt::format(
            "{} starts with 0, which is read as an eigenvalue; if it is the heading that pandas "
            "writes, delete it",
            path));
    }
}

/// Takes the text before the next null byte, and that byte, off the front.
std::string take_field(std::string_view& message) {
    std::string field(message.substr(0, message.find('\0')));
    message.remove_prefix(std::min(field.size() + 1, message.size()));
    return field;
}

}  // namespace

std::vector<double> read_spectrum(const std::string& path, std::vector<std::string>& warnings) {
    Contents contents = read_pairwise(path);
    warnings.insert(warnings.end(), contents.notes.begin(), contents.notes.end());
    Matrix numbers = take_dense(contents, path);
    if (!numbers.allFinite()) {
        throw InputError(path + " has a missing value; a noise's spectrum needs every number");
    }
    if (numbers.rows() > 1 && numbers.cols() > 1) {
        require_symmetric_spectrum_file(path, numbers, contents);
        if (contents.kind == StatedKind::graph) {
            warnings.push_back(fmt::format("{} is read as a graph's matrix, because {}", path,
                                           contents.kind_reason));
        }
        numbers = symmetric_eigenvalues(std::move(numbers));
    } else if (numbers.rows() > 2) {
        check_first_value(path, numbers, warnings);
    }
    return {numbers.data(), numbers.data() + numbers.size()};
}

SpectrumReader known_spectra(const std::map<std::string, std::vector<double>>& spectra) {
    return [&spectra](const std::string& path, std::vector<std::string>& /*warnings*/) {
        if (!spectra.contains(path)) {
            throw InputError(
                fmt::format("the eigenvalues of {} are not stored with the job", path));
        }
        return spectra.at(path);
    };
}

std::string job_message(const Job& job) {
    const Sources sources = sources_of(job);
    std::string message = fmt::format("{1}{0}{2}{0}", '\0', job_text(job), sources.size());
    for (const auto& [path, source] : sources) {
        message += fmt::format("{1}{0}{2}{0}", '\0', path, source);
    }
    for (const auto& [path, values] : job.spectra) {
        message += fmt::format("{1}{0}{2}{0}", '\0', path, values.size());
        message.append(reinterpret_cast<const char*>(values.data()),
                       values.size() * sizeof(double));
    }
    return message;
}

Job job_from_message(std::string_view message) {
    const std::string text = take_field(message);
    Sources sources;
    for (auto left = std::stoul(take_field(message)); left > 0; --left) {
        std::string& source = sources[take_field(message)];
        source = take_field(message);
    }
    std::map<std::string, std::vector<double>> spectra;
    while (!message.empty()) {
        std::vector<double>& values = spectra[take_field(message)];
        values.resize(std::stoul(take_field(message)));
        const std::string_view bytes = message.substr(0, values.size() * sizeof(double));
        std::memcpy(values.data(), bytes.data(), bytes.size());
        message.remove_prefix(bytes.size());
    }
    return job_from_text(text, "the job", known_spectra(spectra), known_sources(sources));
}

}  // namespace structpca
