#include "estimators/audit.hpp"

#include <cmath>

#include "evolution/joint_start.hpp"
#include "numerics/vectors/kernels.hpp"

namespace structpca {

Audit::Audit(const SpikedModel& model, const Opening& opening, const Vector& top)
    : prior_(model.prior), top_(top) {
    if (const std::optional<JointStart> joint = joint_start(model)) {
        promised_power_ = joint->overlap;
        // An outlier that is mostly signal gives a useful estimate without the others.
        const bool doubtful = joint->best_overlap < 0.5 &&
                              opening.kind == Opening::Kind::eigenvector &&
                              static_cast<double>(top.size()) < joint->least_size;
        least_evidence_ = (doubtful ? 1 : -1) * tolerated_errors * tolerated_errors / 2;
    }
    if (opening.outlier && !opening.inner) {
        factor_ = 1 / std::sqrt(static_cast<double>(top.size()) * opening.outlier->overlap);
        error_ = factor_ * std::sqrt(opening.outlier->miss);
    }
}

bool Audit::lacks_signal(const ConstVectorRef& field, double strength) const {
    // In a stronger field, a sound run's slight error of scale would count as evidence too.
    constexpr double greatest_strength = 30;
    if (promised_power_ == 0 || strength > greatest_strength) {
        return false;
    }
    // The log-likelihood ratio of the prior against a Gaussian one.
    double evidence = (static_cast<double>(field.size()) * std::log1p(strength) -
                       dot(field, field) / (1 + strength)) /
                      2;
    for (const double entry : field) {
        evidence += prior_.log_evidence(entry, strength);
    }
    return evidence < least_evidence_;
}

double Audit::reading(const ConstVectorRef& vector) const {
    return factor_ > 0 ? factor_ * dot(vector, top_) : 0;
}

bool Audit::refutes(const RunBelief& belief, double of_field, double of_mean) const {
    // The eigenvector takes the sign that agrees with u.
    const double of_innovation =
        std::copysign(1.0, of_mean) * (of_mean - belief.variance * of_field);
    // (L15): x . u / N, as high as the readings allow.
    const double alignment = of_innovation + belief.variance * belief.strength +
                             tolerated_errors * error_ * std::sqrt(belief.power);
    return factor_ > 0 && belief.power * belief.power - alignment * alignment > tolerated_excess;
}

}  // namespace structpca
