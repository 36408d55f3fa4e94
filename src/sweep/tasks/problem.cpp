#include "sweep/tasks/problem.hpp"

#include <fmt/format.h>

#include <stdexcept>
#include <utility>

#include "estimators/opening.hpp"
#include "structpca/model/scalar_channel.hpp"

namespace structpca {
namespace {

constexpr int problem_nodes = 512;
constexpr double function_tolerance = 1e-4;

void require_numbers(bool fit, std::string_view question) {
    if (!fit) {
        throw std::invalid_argument(
            fmt::format("{} is given numbers that it cannot take", question));
    }
}

Vector nodes_and_weights(const NoiseLaw& noise) {
    Quadrature rule = noise.quadrature(problem_nodes);
    rule.nodes.insert(rule.nodes.end(), rule.weights.begin(), rule.weights.end());
    return Vector::Map(rule.nodes.data(), std::ssize(rule.nodes));
}

}  // namespace

Problem::Problem(Observation& observation, SpikedModel told, RunOptions options, std::uint64_t seed)
    : observation_(observation),
      told_(std::move(told)),
      options_(std::move(options)),
      seed_(seed),
      working_snr_(working_snr(observation, told_, options_.snr_from_outlier)),
      functions_(observation, told_.noise, observation.top()) {}

Index Problem::basis_changes(std::string_view question, Index numbers) const {
    return question == "multiply" || question == "apply" ? 2 * (numbers / size())
           : question == "top"                           ? 1
                                                         : 0;
}

Vector Problem::answer(std::string_view question, Vector numbers, const ManyValues& function) {
    const Index count = numbers.size();
    require_numbers(numbers.allFinite(), question);
    if (question == "facts" || question == "law" || question == "top" || question == "start") {
        return question == "facts" ? facts()
               : question == "law" ? nodes_and_weights(told_.noise)
               : question == "top" ? top()
                                   : options_.informed_start;
    }
    if (question == "multiply" || question == "apply") {
        require_numbers(question == "apply" ? count == size() : count % size() == 0, question);
        return question == "apply" ? apply(std::move(numbers), function)
                                   : multiply(std::move(numbers));
    }
    // The others end with a strength or an snr.
    require_numbers(count > 0 && numbers[count - 1] >= 0, question);
    const double last = numbers[count - 1];
    if (question == "mmse") {
        return Vector::Constant(1, scalar_channel(told_.prior, last).mmse);
    }
    if (question == "phi") {
        return numbers.head(count - 1).unaryExpr(
            [&](double y) { return told_.noise.phi(last, y); });
    }
    require_numbers(question == "denoise", question);
    return denoise(numbers);
}

Vector Problem::facts() const {
    const std::optional<Outlier> outlier =
        has_outlier(observation_, told_) ? told_.noise.outlier(working_snr_) : std::nullopt;
    return Vector{{static_cast<double>(size()), told_.snr, working_snr_,
                   outlier ? outlier->overlap : 0,
                   static_cast<double>(options_.schedule.iterations),
                   options_.schedule.informed.value_or(0), static_cast<double>(seed_ >> 11)}};
}

Vector Problem::top() {
    Vector pair(size() + 1);
    auto vector = pair.head(size());
    vector = observation_.top().vector;
    observation_.to_signal(vector);
    // The sign that the observation gives may be the signal's.
    vector *= vector[0] < 0 ? -1 : 1;
    if (const auto outlier = told_.noise.outlier(working_snr_);
        outlier && sign_evidence(vector, told_.prior, outlier->overlap / outlier->miss) < 0) {
        vector *= -1;
    }
    pair[size()] = observation_.top().value;
    return pair;
}

Vector Problem::multiply(Vector columns) {
    Vector result(columns.size());
    Eigen::Map<Matrix> in(columns.data(), size(), columns.size() / size());
    Eigen::Map<Matrix> out(result.data(), size(), in.cols());
    observation_.to_working(in);
    for (Index j = 0; j < in.cols(); ++j) {
        observation_.multiply(in.col(j), out.col(j));
    }
    observation_.to_signal(out);
    return result;
}

Vector Problem::apply(Vector vector, const ManyValues& function) {
    const ManyValues checked = [&](const Vector& places) {
        Vector values = function(places);
        if (values.size() != places.size() || !values.allFinite()) {
            throw std::invalid_argument("the function must be finite on Y's spectrum");
        }
        return values;
    };
    const double at_top = checked(Vector::Constant(1, observation_.top().value))[0];
    Vector result(size());
    observation_.to_working(vector);
    functions_.apply(checked, at_top, function_tolerance, vector, result);
    observation_.to_signal(result);
    return result;
}

Vector Problem::denoise(const Vector& numbers) const {
    const auto count = static_cast<std::size_t>(numbers.size() - 1);
    Vector result(2 * count);
    told_.prior.denoise({numbers.data(), count}, numbers[numbers.size() - 1],
                        {result.data(), count}, {result.data() + count, count});
    return result;
}

}  // namespace structpca
