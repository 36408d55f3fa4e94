#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <limits>

#include "numerics/vectors/vectorised.hpp"
#include "table/storage/storage.hpp"

namespace structpca {
namespace {

static_assert(std::endian::native == std::endian::little, "sixteen calls are read as one word");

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

    AnyOrder<float> read_single(Range rows, std::span<const Index> columns, const ColumnMap& map,
                                float* out) const override {
        vectorised([&] {
            for (const Index column : columns) {
                const std::uint8_t* bytes =
                    view_.codes + column * ((view_.rows + 3) / 4) + rows.first / 4;
                // The next tile starts there, and no hardware foresees so many streams.
                __builtin_prefetch(bytes + rows.count / 4 + 32);
                __builtin_prefetch(bytes + rows.count / 2);
                const auto mapped = [&](double copies) {
                    return static_cast<float>((copies - map.centre[column]) * map.factor[column]);
                };
                const std::array values{mapped(2), mapped(map.fill[column]), mapped(1), mapped(0)};
                Index i = 0;
                for (; i + 16 <= rows.count; i += 16) {
                    std::uint32_t word = 0;
                    std::memcpy(&word, bytes + i / 4, sizeof word);
#pragma omp simd simdlen(16)
                    for (unsigned lane = 0; lane < 16; ++lane) {
                        const bool odd = (word & 1U << 2 * lane) != 0;
                        const float low = odd ? values[1] : values[0];
                        const float high = odd ? values[3] : values[2];
                        out[i + lane] = (word & 2U << 2 * lane) != 0 ? high : low;
                    }
                }
                for (; i < rows.count; ++i) {
                    out[i] = values[bytes[i / 4] >> 2 * (i % 4) & 3];
                }
                out += rows.count;
            }
        });
        return {out - rows.count * std::ssize(columns), 1, rows.count};
    }

    bool holds_genotypes() const override {
        return true;
    }

  private:
    GenotypeView view_;
};

}  // namespace

std::shared_ptr<const Storage> storage_of(const GenotypeView& view) {
    return std::make_shared<PackedStorage>(view);
}

}  // namespace structpca
