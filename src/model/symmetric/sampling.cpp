#include "structpca/model/sampling.hpp"

namespace structpca {

std::span<const Named<BasisKind>> basis_names() {
    static constexpr Named<BasisKind> names[] = {{"haar", BasisKind::haar},
                                                 {"haar-dense", BasisKind::haar_dense},
                                                 {"hadamard", BasisKind::hadamard},
                                                 {"data", BasisKind::data}};
    return names;
}

std::span<const Named<SpectrumKind>> spectrum_names() {
    static constexpr Named<SpectrumKind> names[] = {{"iid", SpectrumKind::iid},
                                                    {"quantile", SpectrumKind::quantile},
                                                    {"trace", SpectrumKind::trace}};
    return names;
}

std::span<const Named<SignalKind>> signal_names() {
    static constexpr Named<SignalKind> names[] = {{"exact", SignalKind::exact},
                                                  {"iid", SignalKind::iid}};
    return names;
}

std::span<const Named<Precision>> precision_names() {
    static constexpr Named<Precision> names[] = {{"double", Precision::double_},
                                                 {"single", Precision::single}};
    return names;
}

}  // namespace structpca
