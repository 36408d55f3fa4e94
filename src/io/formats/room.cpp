#include "io/formats/room.hpp"

#include <fmt/format.h>

#include "support/input_error.hpp"
#include "support/memory.hpp"

namespace structpca {

void require_room(std::string_view origin, std::string_view what, double bytes) {
    if (bytes < 1e7) {
        return;  // Asking the system would take longer than reading the file.
    }
    require_memory(bytes, fmt::format("{}: {}", origin, what), {}, /*threads=*/0);
}

void require_values(std::string_view origin, std::uint64_t rows, std::uint64_t columns) {
    if (rows == 0 || columns == 0) {
        throw InputError(
            fmt::format("{}: the matrix is {} x {}, so it holds no value", origin, rows, columns));
    }
}

Eigen::MatrixXd allocate_matrix(std::string_view origin, std::uint64_t rows,
                                std::uint64_t columns) {
    require_values(origin, rows, columns);
    const double needed = static_cast<double>(rows) * static_cast<double>(columns) * sizeof(double);
    require_room(origin, fmt::format("a {} x {} matrix", rows, columns), needed);
    return Eigen::MatrixXd(rows, columns);
}

}  // namespace structpca
