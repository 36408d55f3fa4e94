#include "planted_table.hpp"
#include "priors/mixture_prior.hpp"
#include "testing.hpp"

namespace structpca {

TEST_CASE("the posterior under two atoms is the hyperbolic tangent", "[priors]") {
    const double atom = 1.5;
    const MixturePrior prior{Vector::Constant(2, 0.5), Matrix{{atom, -atom}}, Matrix::Zero(1, 2)};
    const Matrix rows = Vector::LinSpaced(300, -4, 4);
    const FactorPosterior posterior = mixture_posterior(prior, rows, Matrix{{1 / atom}});
    const Eigen::ArrayXXd mean = (atom * rows).array().tanh();
    CHECK(posterior.mean.isApprox(mean.matrix(), 1e-9));
    CHECK(posterior.variance.isApprox((1 - mean.square()).matrix(), 1e-9));
    CHECK_THAT(posterior.covariance(0, 0), WithinAbs(1 - mean.square().mean(), 1e-9));
}

TEST_CASE("a row's gain sets how far it is shrunk", "[priors]") {
    const Matrix rows = Vector::LinSpaced(300, -4, 4);
    const Eigen::ArrayXd gains = Vector::LinSpaced(300, 2.5, 0);
    const MixturePrior atoms{Vector::Constant(2, 0.5), Matrix{{1, -1}}, Matrix::Zero(1, 2)};
    CHECK(mixture_posterior(atoms, rows, Matrix{{1}}, {}, gains)
              .mean.isApprox((gains * rows.array()).tanh().matrix(), 1e-9));

    // Two widths about 0: the odds are those of two Gaussian densities.
    const MixturePrior widths{Vector::Constant(2, 0.5), Matrix::Zero(1, 2), Matrix{{0, 3}}};
    const Eigen::ArrayXd wide = 1 + 3 * gains.square();
    const Eigen::ArrayXd share =
        1 / (1 + wide.sqrt() * (rows.array().square() * (1 / wide - 1) / 2).exp());
    const Eigen::ArrayXd mean = 3 * gains * rows.array() / wide;
    const Eigen::ArrayXd variance = share * (3 / wide + mean.square()) - (share * mean).square();
    const FactorPosterior posterior = mixture_posterior(widths, rows, Matrix{{1}}, {}, gains);
    CHECK(posterior.mean.isApprox((share * mean).matrix(), 1e-9));
    CHECK(posterior.variance.isApprox(variance.matrix(), 1e-9));
    CHECK_THAT(posterior.covariance(0, 0), WithinAbs((gains.square() * variance).mean(), 1e-9));
}

TEST_CASE("gains of 1 give the prior that no gains give", "[priors]") {
    RandomStream random(4);
    const Matrix rows = 2 * group_factors(300, 2, random) + normal_matrix(300, 2, random);
    const MixturePrior plain = learn_mixture_prior(rows, random);
    const MixturePrior gained = learn_mixture_prior(rows, random, {}, Vector::Ones(300));
    REQUIRE(gained.weights.size() == plain.weights.size());
    CHECK(gained.means.isApprox(plain.means, 1e-8));
    CHECK(gained.covariances.isApprox(plain.covariances, 1e-8));
}

TEST_CASE("a learned prior denoises nearly as well as the true one", "[priors]") {
    RandomStream random(2);
    const Matrix truth = 2 * group_factors(900, 2, random);
    const Matrix rows = truth + normal_matrix(900, 2, random);
    const MixturePrior prior = learn_mixture_prior(rows, random);
    CHECK_THAT(prior.weights.sum(), WithinAbs(1, 1e-12));

    const Matrix identity = Matrix::Identity(2, 2);
    const MixturePrior known{Vector::Constant(3, 1.0 / 3), truth.topRows(3).transpose(),
                             Matrix::Zero(4, 3)};
    const double least = (mixture_posterior(known, rows, identity).mean - truth).squaredNorm();
    const double error = (mixture_posterior(prior, rows, identity).mean - truth).squaredNorm();
    const double linear = 0.8 * static_cast<double>(rows.size());
    CHECK(error - least < 0.1 * (linear - least));
}

TEST_CASE("a prior depends neither on the rows' order nor on the columns' signs", "[priors]") {
    RandomStream random(3);
    const Matrix rows = 2 * group_factors(300, 2, random) + normal_matrix(300, 2, random);
    const MixturePrior prior = learn_mixture_prior(rows, random);
    const MixturePrior turned = learn_mixture_prior(-rows.colwise().reverse(), random);
    REQUIRE(turned.weights.size() == prior.weights.size());
    CHECK(turned.weights.isApprox(prior.weights, 1e-9));
    CHECK(turned.means.isApprox(-prior.means, 1e-9));
    CHECK_THROWS_WITH(learn_mixture_prior(rows.topRows(3), random), Contains("four rows"));
}

}  // namespace structpca
