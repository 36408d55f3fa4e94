#include "analysis/table/split_table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "spectrum/dense_route.hpp"
#include "spectrum/krylov_route.hpp"
#include "structpca/model/random.hpp"

namespace structpca {
namespace {

/// Single precision keeps four digits of the bulk while the first eigenvalue is within this factor
/// of it, and holds eigenvalues between the bounds.
constexpr double greatest_single_range = 1e6;
constexpr double least_single_squares = 1e-20;
constexpr double greatest_single_squares = 1e30;

}  // namespace

SplitTable::SplitTable(TableOperator table, const Vector& gains, const TablePcaOptions& options)
    : table_(std::move(table)),
      whole_(table_),
      training_(table_),
      held_out_(table_),
      column_squares_(table_.sums(Side::column, Entries::squares)) {
    constexpr Index held_out_one_in = 5;
    kept_.resize(table_.cols());
    std::iota(kept_.begin(), kept_.end(), 0);
    std::vector<Index> left_out;
    RandomStream random = RandomStream(options.seed).child("held-out columns");
    while (std::ssize(left_out) < table_.cols() / held_out_one_in) {
        std::swap(kept_[random.below(kept_.size())], kept_.back());
        left_out.push_back(kept_.back());
        kept_.pop_back();
    }
    std::sort(kept_.begin(), kept_.end());
    std::sort(left_out.begin(), left_out.end());
    training_ = table_.with(with_columns(table_.values(), kept_));
    held_out_ = table_.with(with_columns(table_.values(), left_out));
    const SplitOperator split{whole_, training_, held_out_, kept_};
    if (options.solver == Solver::exact) {
        spectrum_ = dense_spectrum(split, table_.team(), {options.progress});
        return;
    }
    const KrylovOptions krylov{std::max(options.rank.value_or(0), options.least_rank),
                               RandomStream(options.seed).child("Krylov"),
                               {options.progress},
                               gains};
    if (column_squares_.sum() > least_single_squares &&
        column_squares_.sum() < greatest_single_squares) {
        whole_ = table_.in_single_precision();
        training_ = training_.in_single_precision();
        spectrum_ = krylov_spectrum(split, krylov);
        const Vector& values = whole().eigenvalues();
        if (whole().count() > whole().known() &&
            values[0] < greatest_single_range * values[whole().known() - 1]) {
            held_out_ = held_out_.in_single_precision();
            return;
        }
        whole_ = table_;
        training_ = table_.with(training_.values());
    }
    spectrum_ = krylov_spectrum(split, krylov);
}

}  // namespace structpca
