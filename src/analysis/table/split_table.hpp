#pragma once

#include <memory>

#include "spectrum/spectrum.hpp"
#include "structpca/analysis/table_pca.hpp"
#include "table/table_operator.hpp"

namespace structpca {

/// A centred table with its spectrum, and its trial: the table without a random fifth of its
/// columns. This is where the route to the spectrum is chosen.
class SplitTable {
  public:
    /// Centring has made the table's columns orthogonal to `gains`. `options.solver` is not
    /// `automatic`.
    SplitTable(TableOperator table, const Vector& gains, const TablePcaOptions& options);

    /// The spectrum refers to the members.
    SplitTable(const SplitTable&) = delete;
    SplitTable& operator=(const SplitTable&) = delete;

    const TableOperator& table() const { return table_; }
    const Vector& column_squares() const { return column_squares_; }
    const TableOperator& held_out() const { return held_out_; }
    const std::vector<Index>& kept() const { return kept_; }  ///< The trial's columns.
    Spectrum& whole() { return spectrum_->whole(); }
    Spectrum& trial() { return spectrum_->trial(); }
    Matrix trial_span(Index leading) { return spectrum_->trial_span(leading); }

  private:
    TableOperator table_;
    TableOperator whole_;
    TableOperator training_;
    TableOperator held_out_;
    Vector column_squares_;
    std::vector<Index> kept_;
    std::unique_ptr<SplitSpectrum> spectrum_;
};

}  // namespace structpca
