#include "model/rectangular/white_spectrum.hpp"

#include <boost/random/chi_squared_distribution.hpp>
#include <cmath>

#include "numerics/lapack.hpp"

namespace structpca {

Vector draw_white_spectrum(Index rows, Index columns, RandomStream& random) {
    const auto entry = [&](Index degrees) {
        boost::random::chi_squared_distribution<double> square(static_cast<double>(degrees));
        return std::sqrt(square(random) / static_cast<double>(columns));
    };
    Vector diagonal(rows);
    Vector beside = Vector::Zero(rows);
    for (Index k = 0; k < rows; ++k) {
        diagonal[k] = entry(columns - k);
        if (k + 1 < rows) {
            beside[k] = entry(rows - 1 - k);
        }
    }
    check_lapack(LAPACKE_dbdsqr(LAPACK_COL_MAJOR, 'L', lapack_size(rows), 0, 0, 0, diagonal.data(),
                                beside.data(), nullptr, 1, nullptr, 1, nullptr, 1),
                 "dbdsqr");
    return diagonal;
}

}  // namespace structpca
