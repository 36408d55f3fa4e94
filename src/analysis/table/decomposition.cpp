#include "analysis/table/decomposition.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "analysis/factors/shared_work.hpp"
#include "model/symmetric/reflector_basis.hpp"
#include "numerics/leading_eigenpairs.hpp"

namespace structpca {
namespace {

/// Under this share of the largest, an eigenvalue of a Gram matrix is mostly rounding.
constexpr double least_gram_eigenvalue = 1e-11;

constexpr Index held_out_one_in = 5;

/// Only the held-out gain depends on these eigenvectors.
constexpr double trial_span_tolerance = 1e-8;

GramSpectrum diagonalise_as_task(Matrix gram, const TablePcaOptions& options, Index task,
                                 std::string_view stage) {
    if (!is_own_task(options.team, task)) {
        return {Vector::Zero(gram.rows()), nullptr};
    }
    const DiagonalObservation diagonal = diagonalise_matrix(
        std::move(gram), [&](double done) { report_stage(options, stage, done); });
    return {diagonal.eigenvalues(), diagonal.basis()};
}

constexpr std::string_view trial_stage = "diagonalising without a fifth of the columns";

/// Of entries that tie, the first counts, so that rounding cannot choose between them.
double sign_of_greatest(const ConstVectorRef& vector) {
    const double nearly_greatest = (1 - 1e-8) * vector.cwiseAbs().maxCoeff();
    for (const double entry : vector) {
        if (std::abs(entry) >= nearly_greatest) {
            return entry < 0 ? -1 : 1;
        }
    }
    return 1;
}

}  // namespace

void report_stage(const TablePcaOptions& options, std::string_view stage, double done) {
    if (options.progress) {
        options.progress(stage, done);
    }
}

TableSvd::TableSvd(PreparedTable table, bool of_rows, GramSpectrum system)
    : table_(std::move(table)), of_rows_(of_rows), basis_(std::move(system.basis)) {
    sum_over_team(table_.team, system.values);
    const Index real = (system.values.array() > least_gram_eigenvalue * system.values[0]).count();
    eigenvalues_ = system.values.head(std::min({real, table_.rows() - 1, table_.cols()}));
    signs_.setOnes(count());
    stored_top_.resize(system.values.size(), 0);
    other_top_.resize(of_rows_ ? table_.cols() : table_.rows(), 0);
}

double TableSvd::long_size() const {
    return static_cast<double>(std::max(table_.rows() - 1, table_.cols()));
}

Matrix TableSvd::from_stored_coordinates(const Matrix& coordinates) const {
    Matrix vectors = Matrix::Zero(stored_top_.rows(), coordinates.cols());
    if (basis_) {
        vectors.topRows(coordinates.rows()) =
            signs_.head(coordinates.rows()).asDiagonal() * coordinates;
        basis_->to_signal(vectors);
    }
    sum_over_team(table_.team, vectors);
    return vectors;
}

Matrix TableSvd::to_stored_coordinates(Matrix vectors) const {
    Matrix coordinates = Matrix::Zero(count(), vectors.cols());
    if (basis_) {
        basis_->to_working(vectors);
        coordinates = signs_.asDiagonal() * vectors.topRows(count());
    }
    sum_over_team(table_.team, coordinates);
    return coordinates;
}

Matrix TableSvd::from_other_coordinates(const Matrix& coordinates) const {
    const Matrix stored =
        from_stored_coordinates(eigenvalues_.cwiseSqrt().cwiseInverse().asDiagonal() * coordinates);
    return of_rows_ ? table_.transposed_times(stored) : table_.times(stored);
}

Matrix TableSvd::to_other_coordinates(const Matrix& vectors) const {
    return eigenvalues_.cwiseSqrt().cwiseInverse().asDiagonal() *
           to_stored_coordinates(of_rows_ ? table_.times(vectors)
                                          : table_.transposed_times(vectors));
}

BothSides<Matrix> TableSvd::top(Index components) {
    if (other_top_.cols() < components) {
        stored_top_ = from_stored_coordinates(Matrix::Identity(components, components));
        other_top_ = of_rows_ ? table_.transposed_times(stored_top_) : table_.times(stored_top_);
        for (Index c = 0; c < components; ++c) {
            const double sign = sign_of_greatest(of_rows_ ? other_top_.col(c) : stored_top_.col(c));
            other_top_.col(c) *= sign / std::sqrt(eigenvalues_[c]);
            stored_top_.col(c) *= sign;
            signs_[c] *= sign;
        }
    }
    BothSides<Matrix> vectors{stored_top_.leftCols(components), other_top_.leftCols(components)};
    if (!of_rows_) {
        vectors.rows.swap(vectors.columns);
    }
    return vectors;
}

BothSides<SideBasis> TableSvd::bases(Index components) {
    top(components);
    BothSides<SideBasis> result{{stored_top_.leftCols(components),
                                 [this](const Matrix& x) { return to_stored_coordinates(x); },
                                 [this](const Matrix& z) { return from_stored_coordinates(z); }},
                                {other_top_.leftCols(components),
                                 [this](const Matrix& x) { return to_other_coordinates(x); },
                                 [this](const Matrix& z) { return from_other_coordinates(z); }}};
    if (!of_rows_) {
        std::swap(result.rows, result.columns);
    }
    return result;
}

SplitTable::SplitTable(const PreparedTable& table, const TablePcaOptions& options)
    : options_(options),
      of_rows_(table.rows() <= table.cols()),
      training_(table),
      held_out_(table) {
    std::vector<Index> kept(table.cols());
    std::iota(kept.begin(), kept.end(), 0);
    std::vector<Index> left_out;
    RandomStream random = RandomStream(options.seed).child("held-out columns");
    while (static_cast<Index>(left_out.size()) < table.cols() / held_out_one_in) {
        std::swap(kept[random.below(kept.size())], kept.back());
        left_out.push_back(kept.back());
        kept.pop_back();
    }
    std::sort(kept.begin(), kept.end());
    std::sort(left_out.begin(), left_out.end());
    training_ = table.with_columns(kept);
    held_out_ = table.with_columns(left_out);

    // Either way, the two Gram matrices cost as much as one.
    const auto progress = [&](double start, double share) {
        return [&options, start, share](double done) {
            report_stage(options, "multiplying the table", start + share * done);
        };
    };
    Matrix gram;
    if (of_rows_) {
        const double share = 1.0 / held_out_one_in;
        trial_gram_ = training_.gram(true, progress(0, 1 - share));
        gram = held_out_.gram(true, progress(1 - share, share));
        gram += trial_gram_;
    } else {
        gram = table.gram(false, progress(0, 1));
        trial_gram_ = gram(kept, kept);
    }

    GramSpectrum system = diagonalise_as_task(std::move(gram), options, 0, "diagonalising");
    if (table.team.size > 1) {
        // The trial may not be needed, but the second member has nothing else to do meanwhile.
        trial_.emplace(training_, of_rows_,
                       diagonalise_as_task(std::move(trial_gram_), options, 1, trial_stage));
    }
    whole_.emplace(table, of_rows_, std::move(system));
}

TableSvd& SplitTable::trial() {
    if (!trial_) {
        trial_.emplace(training_, of_rows_,
                       diagonalise_as_task(std::move(trial_gram_), options_, 0, trial_stage));
    }
    return *trial_;
}

Matrix SplitTable::trial_span(Index components) {
    if (!trial_) {
        const auto leading = leading_eigenpairs(trial_gram_, components,
                                                std::min(3 * components + 20, trial_gram_.rows()),
                                                trial_span_tolerance);
        if (leading) {
            return of_rows_ ? leading->vectors : training_.times(leading->vectors);
        }
    }
    return trial().top(std::min(components, trial().count())).rows;
}

}  // namespace structpca
