#include <sys/mman.h>

#include <algorithm>

#include "structpca/analysis/long_sparse.hpp"
#include "table_forms.hpp"
#include "testing.hpp"

namespace structpca {
namespace {

/// Address space of which only the pages that are touched take memory.
template <class Value>
std::shared_ptr<Value> untouched_array(std::size_t count) {
    const std::size_t bytes = count * sizeof(Value);
    void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    REQUIRE(start != MAP_FAILED);
    return {static_cast<Value*>(start), [bytes](Value* values) { munmap(values, bytes); }};
}

TEST_CASE("offsets on both sides of 2^32 give the fit of small ones") {
    const Matrix dense =
        two_populations(120, 90).unaryExpr([](double x) { return std::isnan(x) ? 0 : x; });
    const SparseRows rows = dense.sparseView();
    const TableView small = SparseView{rows.rows(), rows.cols(), rows.outerIndexPtr(),
                                       rows.innerIndexPtr(), rows.valuePtr()};
    const std::int64_t offset = (std::int64_t{1} << 32) - rows.nonZeros() / 2;
    const auto indices = untouched_array<int>(offset + rows.nonZeros());
    const auto values = untouched_array<double>(offset + rows.nonZeros());
    std::copy_n(rows.innerIndexPtr(), rows.nonZeros(), indices.get() + offset);
    std::copy_n(rows.valuePtr(), rows.nonZeros(), values.get() + offset);
    std::vector<std::int64_t> starts(rows.outerIndexPtr(), rows.outerIndexPtr() + rows.rows() + 1);
    for (std::int64_t& start : starts) {
        start += offset;
    }
    const LongSparseView large{rows.rows(), rows.cols(), starts.data(), indices.get(),
                               values.get()};

    for (const Solver solver : {Solver::exact, Solver::krylov}) {
        TablePcaOptions options;
        options.rank = 2;
        options.solver = solver;
        const TablePca fit = table_pca(small, options);
        CHECK((table_pca(large, options).pca_scores - fit.pca_scores).norm() <
              1e-9 * fit.pca_scores.norm());
        CHECK((project_rows(fit.projection, large).scores -
               project_rows(fit.projection, small).scores)
                  .norm() < 1e-9 * fit.scores.norm());
    }
}

}  // namespace
}  // namespace structpca
