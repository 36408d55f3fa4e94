#include "model/symmetric/reflector_basis.hpp"

#include <utility>

namespace structpca {
namespace {

struct ReflectorBasis final : Basis {
    explicit ReflectorBasis(Eigenbasis given) : vectors(std::move(given)) {}

    void to_working(MatrixRef columns) override { vectors.to_coordinates(columns); }
    void to_signal(MatrixRef columns) override { vectors.from_coordinates(columns); }

    Eigenbasis vectors;
};

}  // namespace

DiagonalObservation diagonalise_matrix(Matrix symmetric, const Stage& stage) {
    auto basis = std::make_shared<ReflectorBasis>(Eigenbasis(std::move(symmetric), stage));
    return {basis->vectors.values(), basis};
}

}  // namespace structpca
