#include "numerics/small_matrices.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "numerics/matrix_product.hpp"
#include "numerics/vectors/vectorised.hpp"

namespace structpca {
namespace {

/// Two of the widest vectors, so that one's roots and quotients hide the other's latency.
constexpr Index batch_lanes = 16;

/// Jacobi's method converges quadratically, and needs five to eight sweeps.
constexpr int most_jacobi_sweeps = 30;

struct alignas(64) BatchLanes : std::array<double, batch_lanes> {};

template <class Body>
void for_each_lane(const Body& body) {
#pragma omp simd
    for (Index lane = 0; lane < batch_lanes; ++lane) {
        body(lane);
    }
}

/// One square matrix in each lane.
class MatrixBatch {
  public:
    explicit MatrixBatch(Index size) : size_(size), entries_(size * size) {}

    Index size() const { return size_; }
    BatchLanes& operator()(Index i, Index j) { return entries_[i + j * size_]; }
    BatchLanes& lower(Index i, Index j) { return (*this)(std::max(i, j), std::min(i, j)); }

    /// BatchLanes past the last matrix repeat it.
    void load(const ConstMatrixRef& matrices, Index first) {
        for (Index lane = 0; lane < batch_lanes; ++lane) {
            const double* source = matrices.col(std::min(first + lane, matrices.cols() - 1)).data();
            for (Index entry = 0; entry < size_ * size_; ++entry) {
                entries_[entry][lane] = source[entry];
            }
        }
    }

    /// Reads the lower triangles.
    void store(MatrixRef matrices, Index first) {
        for (Index lane = 0; lane < std::min(batch_lanes, matrices.cols() - first); ++lane) {
            double* target = matrices.col(first + lane).data();
            for (Index j = 0; j < size_; ++j) {
                for (Index i = j; i < size_; ++i) {
                    target[i + j * size_] = target[j + i * size_] = (*this)(i, j)[lane];
                }
            }
        }
    }

  private:
    Index size_;
    std::vector<BatchLanes> entries_;
};

/// Sweeping every pivot of a symmetric matrix leaves minus its inverse.
void invert_batch(MatrixBatch& a, std::vector<BatchLanes>& column) {
    const Index size = a.size();
    for (Index k = 0; k < size; ++k) {
        for (Index i = 0; i < size; ++i) {
            column[i] = a.lower(i, k);
        }
        BatchLanes reciprocal;
        for_each_lane([&](Index l) { reciprocal[l] = 1 / column[k][l]; });
        for (Index j = 0; j < size; ++j) {
            BatchLanes factor;
            for_each_lane([&](Index l) { factor[l] = column[j][l] * reciprocal[l]; });
            for (Index i = j; i < size; ++i) {
                BatchLanes& entry = a(i, j);
                for_each_lane([&](Index l) { entry[l] -= column[i][l] * factor[l]; });
            }
        }
        for (Index i = 0; i < size; ++i) {
            BatchLanes& entry = a.lower(i, k);
            for_each_lane([&](Index l) { entry[l] = column[i][l] * reciprocal[l]; });
        }
        BatchLanes& pivot = a(k, k);
        for_each_lane([&](Index l) { pivot[l] = -reciprocal[l]; });
    }
}

void rotate_lanes(BatchLanes& x, BatchLanes& y, const BatchLanes& cosine, const BatchLanes& sine) {
    for_each_lane([&](Index l) {
        const double first = x[l];
        const double second = y[l];
        x[l] = cosine[l] * first - sine[l] * second;
        y[l] = sine[l] * first + cosine[l] * second;
    });
}

/// Zeroes entry (q, p), for p < q, unless it is negligible in every lane. Returns whether it did.
bool jacobi_rotation(MatrixBatch& a, MatrixBatch& vectors, Index p, Index q) {
    BatchLanes& pp = a(p, p);
    BatchLanes& qq = a(q, q);
    BatchLanes& qp = a(q, p);
    double excess = 0;
#pragma omp simd reduction(+ : excess)
    for (Index l = 0; l < batch_lanes; ++l) {
        excess += qp[l] * qp[l] > 1e-22 * std::abs(pp[l] * qq[l]) ? 1.0 : 0.0;
    }
    if (excess == 0) {
        return false;
    }
    BatchLanes cosine;
    BatchLanes sine;
    for_each_lane([&](Index l) {
        // A lane that has converged would go on squaring its entries, down to slow subnormals.
        const double entry = std::abs(qp[l]) > 1e-30 ? qp[l] : 0.0;
        const double gap = (qq[l] - pp[l]) / 2;
        const double root = std::sqrt(gap * gap + entry * entry) + 1e-100;
        const double tangent = entry / (gap + std::copysign(root, gap));
        cosine[l] = 1 / std::sqrt(1 + tangent * tangent);
        sine[l] = tangent * cosine[l];
        pp[l] -= tangent * entry;
        qq[l] += tangent * entry;
        qp[l] = 0;
    });
    for (Index i = 0; i < a.size(); ++i) {
        if (i != p && i != q) {
            rotate_lanes(a.lower(i, p), a.lower(i, q), cosine, sine);
        }
        rotate_lanes(vectors(i, p), vectors(i, q), cosine, sine);
    }
    return true;
}

/// Leaves the eigenvalues on the diagonal of `a`.
void diagonalise_batch(MatrixBatch& a, MatrixBatch& vectors) {
    for (Index j = 0; j < a.size(); ++j) {
        for (Index i = 0; i < a.size(); ++i) {
            vectors(i, j).fill(i == j ? 1 : 0);
        }
    }
    bool rotated = true;
    for (int sweep = 0; rotated && sweep < most_jacobi_sweeps; ++sweep) {
        rotated = false;
        for (Index p = 0; p < a.size(); ++p) {
            for (Index q = p + 1; q < a.size(); ++q) {
                rotated = jacobi_rotation(a, vectors, p, q) || rotated;
            }
        }
    }
}

/// The lower triangle of vectors diag(values) vectors^T.
void compose_batch(MatrixBatch& vectors, const std::vector<BatchLanes>& values, MatrixBatch& out) {
    for (Index j = 0; j < out.size(); ++j) {
        for (Index i = j; i < out.size(); ++i) {
            BatchLanes sum{};
            for (Index k = 0; k < out.size(); ++k) {
                const BatchLanes& left = vectors(i, k);
                const BatchLanes& right = vectors(j, k);
                for_each_lane([&](Index l) { sum[l] += left[l] * values[k][l] * right[l]; });
            }
            out(i, j) = sum;
        }
    }
}

}  // namespace

Matrix raised_power(const Matrix& symmetric, double floor, double power) {
    const Eigensystem system = symmetric_eigensystem(symmetric);
    Matrix scaled = system.vectors;
    for (Index c = 0; c < scaled.cols(); ++c) {
        scaled.col(c) *= std::pow(std::max(system.values[c], floor), power);
    }
    return product(scaled, system.vectors.transpose());
}

Matrix whitening_of(const Matrix& columns, double floor) {
    return raised_power(product(columns.transpose(), columns), floor, -0.5);
}

void invert_each(MatrixRef matrices, Index size) {
    MatrixBatch batch(size);
    std::vector<BatchLanes> column(size);
    for (Index first = 0; first < matrices.cols(); first += batch_lanes) {
        batch.load(matrices, first);
        vectorised([&] { invert_batch(batch, column); });
        batch.store(matrices, first);
    }
    matrices *= -1;
}

NoisyCovariances raise_each_to_identity(const Matrix& matrices, Index size) {
    const Index count = matrices.cols();
    NoisyCovariances result{Matrix(size * size, count), Matrix(size * size, count), Vector(count),
                            Matrix(size * size, count), Matrix(size, count)};
    MatrixBatch batch(size);
    MatrixBatch inverses(size);
    MatrixBatch vectors(size);
    std::vector<BatchLanes> values(size);
    std::vector<BatchLanes> reciprocals(size);
    for (Index first = 0; first < count; first += batch_lanes) {
        batch.load(matrices, first);
        BatchLanes log_determinant{};
        vectorised([&] {
            diagonalise_batch(batch, vectors);
            for (Index k = 0; k < size; ++k) {
                const BatchLanes& diagonal = batch(k, k);
                for_each_lane([&](Index l) {
                    values[k][l] = diagonal[l] > 1 ? diagonal[l] : 1.0;
                    reciprocals[k][l] = 1 / values[k][l];
                    log_determinant[l] += std::log(values[k][l]);
                });
            }
            compose_batch(vectors, values, batch);
            compose_batch(vectors, reciprocals, inverses);
        });
        batch.store(result.covariances, first);
        inverses.store(result.precisions, first);
        for (Index lane = 0; lane < std::min(batch_lanes, count - first); ++lane) {
            result.log_determinants[first + lane] = log_determinant[lane];
            for (Index k = 0; k < size; ++k) {
                result.values(k, first + lane) = values[k][lane];
                for (Index i = 0; i < size; ++i) {
                    result.axes(i + k * size, first + lane) = vectors(i, k)[lane];
                }
            }
        }
    }
    return result;
}

}  // namespace structpca
