#pragma once

#include <memory>

#include "structpca/model/observation.hpp"

namespace structpca {

/// Y in its own eigenbasis, where any function of it is a product entry by entry.
class DiagonalObservation final : public Observation {
  public:
    /// Working axis i is the eigenvector of eigenvalues[i], and they decrease.
    DiagonalObservation(Vector eigenvalues, std::shared_ptr<Basis> basis);

    const std::shared_ptr<Basis>& basis() const { return basis_; }

    Index size() const override { return eigenvalues_.size(); }
    void to_working(MatrixRef columns) override { basis_->to_working(columns); }
    void to_signal(MatrixRef columns) override { basis_->to_signal(columns); }
    void multiply(const ConstVectorRef& in, VectorRef out) const override;
    const Eigenpair& top() const override { return top_; }
    void apply(const SpectralFunction& function, const ConstVectorRef& in,
               VectorRef out) const override;
    Vector eigenvalues() const override { return eigenvalues_; }
    std::unique_ptr<DiagonalObservation> diagonalise() override;

  private:
    Vector eigenvalues_;
    std::shared_ptr<Basis> basis_;
    Eigenpair top_;
};

}  // namespace structpca
