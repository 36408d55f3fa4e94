#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

namespace structpca {

/// One row of a table that gives the values of an enumeration their names in job files.
template <class Kind>
struct Named {
    std::string_view name;
    Kind kind;
};

enum class BasisKind { haar, haar_dense, hadamard, data };
enum class SpectrumKind { iid, quantile, trace };
enum class SignalKind { exact, iid };

/// Of the vectors that a trial keeps. Sums, the ledger and the theory are always in double.
enum class Precision { double_, single };

std::span<const Named<BasisKind>> basis_names();
std::span<const Named<SpectrumKind>> spectrum_names();
std::span<const Named<SignalKind>> signal_names();
std::span<const Named<Precision>> precision_names();

/// The eigenvectors of a data set's covariance; see data_basis.hpp.
struct DataBasis;

/// How an instance of the model is drawn.
struct Sampling {
    BasisKind basis = BasisKind::haar;
    SpectrumKind spectrum = SpectrumKind::iid;
    SignalKind signal = SignalKind::exact;
    std::shared_ptr<const DataBasis> data;  ///< Needed for BasisKind::data.
    std::uint64_t seed = 1;
    Precision precision = Precision::double_;  ///< Of the lazy Haar basis.
};

}  // namespace structpca
