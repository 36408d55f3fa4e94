#pragma once

#include <vector>

#include "evolution/best_field.hpp"
#include "evolution/ledger/onsager.hpp"
#include "structpca/estimators/method.hpp"
#include "structpca/model/linear_algebra.hpp"
#include "structpca/model/noise_law.hpp"

namespace structpca {

/// The ledger's constants, as the state evolution has them. tests/bench/amp_constants.cpp varies
/// each.
struct LedgerTuning {
    /// The share of its terms' variance under which a combination of f's is rounding, in (L7).
    double cutoff = 1e-10;

    /// Where V is no polynomial, the terms of J decay, and a product raises a row's degree by about
    /// this many.
    double effective_degree = 10;

    /// The density's own terms take nodes too, half as many, up to this; and a few are spare.
    double most_density_nodes = 1000;
    double spare_nodes = 8;
};

/// The scalar bookkeeping of an AMP, shared by the estimator and its state evolution. The formulas
/// are those of docs/method/ledger.md.
///
/// An innovation is the divergence-free part of an iterate, ubar^t = u^t - sum_j Phi_tj f^j; linear
/// steps have none. Every u and f is a sum of functions of Y applied to the innovations, and the
/// ledger holds those functions on quadrature nodes. From alpha = E[X ubar] and
/// Gamma = E[ubar ubar^T] it derives the Onsager coefficients and the law of the f's,
/// mu X + N(0, Sigma).
///
/// Open it with one of the two `start` calls. Then repeat `multiply`, `field` and `push_estimate`;
/// after the spectral start, begin at `field`.
class Ledger {
  public:
    /// `steps` is the largest number of products that will follow.
    Ledger(const NoiseLaw& noise, double snr, AmpVariant variant, int steps,
           const LedgerTuning& tuning);

    /// u^1 is independent of the noise, with E[u^2] = 1. It is the first innovation.
    void start_from_vector();

    /// f^0 is sqrt(N) times the top eigenvector. The snr must be above the threshold.
    void start_from_eigenvector();

    /// Records `count` products f = F(Y) u - sum_i c_i u^i. The first is of the latest u, and each
    /// other one is a linear step, whose u is the f before it.
    const Onsager& multiply(int count);

    /// The next u is a posterior mean, with derivatives Phi with respect to the f's. `gram` is the
    /// new innovation's row of Gamma, itself last.
    void push_estimate(const Vector& derivatives, const Vector& gram);

    /// The best field from the latest f or, for a variant with memory, from all of them.
    /// `alignments` is alpha, which the caller may revise from one call to the next.
    /// `on_outlier` takes its place on the outlier's node, (L14); the two agree as N grows.
    FieldWeights field(const Vector& alignments, const Vector& on_outlier);

    /// Sigma, as of the last call of `field`.
    const Matrix& covariance() const { return covariance_; }

    /// Gamma
    const Matrix& gram() const { return gram_; }

    /// The number of nodes of rho that a ledger uses, and as many of nu.
    static int node_count(const NoiseLaw& noise, AmpVariant variant, int steps,
                          const LedgerTuning& tuning = {});

  private:
    /// One innovation, and the f's that its u leads to.
    struct Round {
        Vector derivatives;  ///< The u's row of Phi: one entry for each earlier f.
        Onsager onsager;

        /// The innovation's column of P_t on rho's nodes, for each t from `first()` on. Side by
        /// side like this, sums over t are matrix products.
        Matrix history;

        Index first() const { return derivatives.size(); }
    };

    void extend_history(Index number, Onsager& onsager);
    void extend_noise_moments();
    Matrix aligned_products(const Vector& alignments, const Vector& on_outlier) const;
    Vector onsager_of_linear_steps(Index latest);
    Vector on_copied_products(const Vector& weights) const;
    Vector times_derivatives(const Vector& weights) const;
    double free_cumulant(std::size_t order);

    AmpVariant variant_;
    double cutoff_;
    Vector noise_weights_;   ///< Of rho's nodes.
    Vector signal_weights_;  ///< Of nu's nodes, the outlier first.
    Vector transform_;       ///< F on rho's nodes, and then on nu's.

    std::vector<Round> rounds_;
    Index product_count_ = 0;  ///< The spectral start's f^0 counts as one.
    Index most_products_;

    Matrix gram_;           ///< Gamma
    Matrix noise_moments_;  ///< E_rho[P Gamma P^T]
    Matrix covariance_;     ///< Sigma

    /// For linear steps: e_t Phi^k of the latest u, the highest k first; the free cumulants of
    /// F(D); and on rho's nodes, the polynomials that yield them.
    std::vector<Vector> derivative_powers_;
    std::vector<double> cumulants_;
    std::vector<Vector> cumulant_rows_;
};

}  // namespace structpca
