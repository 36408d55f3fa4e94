#include <algorithm>
#include <array>
#include <cstring>
#include <limits>

#include "numerics/vectors/vectorised.hpp"
#include "table/storage/storage.hpp"

namespace structpca {
namespace {

using FourGenotypes = std::array<double, 4>;

constexpr std::array<FourGenotypes, 256> genotypes_of_byte = [] {
    constexpr FourGenotypes copies{2, std::numeric_limits<double>::quiet_NaN(), 1, 0};
    std::array<FourGenotypes, 256> table{};
    for (std::size_t byte = 0; byte < table.size(); ++byte) {
        for (std::size_t place = 0; place < 4; ++place) {
            table[byte][place] = copies[byte >> (2 * place) & 3];
        }
    }
    return table;
}();

class PackedStorage final : public Storage {
  public:
    explicit PackedStorage(const GenotypeView& view)
        : Storage({view.rows, view.columns}), view_(view) {}

    void read(Range rows, std::span<const Index> columns, MatrixRef out) const override {
        vectorised([&, whole = rows.count / 4] {
            for (Index j = 0; j < out.cols(); ++j) {
                const std::uint8_t* bytes =
                    view_.codes + columns[j] * ((view_.rows + 3) / 4) + rows.first / 4;
                double* to = out.col(j).data();
                for (Index b = 0; b < whole; ++b) {
                    std::memcpy(to + 4 * b, genotypes_of_byte[bytes[b]].data(),
                                sizeof(FourGenotypes));
                }
                if (rows.count % 4 > 0) {
                    std::copy_n(genotypes_of_byte[bytes[whole]].begin(), rows.count % 4,
                                to + 4 * whole);
                }
            }
        });
    }

  private:
    GenotypeView view_;
};

}  // namespace

std::shared_ptr<const Storage> storage_of(const GenotypeView& view) {
    return std::make_shared<PackedStorage>(view);
}

}  // namespace structpca
