#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "structpca/model/noise_law.hpp"
#include "structpca/model/prior.hpp"

namespace structpca {

/// A family that users can name, as in `name:parameter:parameter`.
struct Family {
    std::string_view name;
    std::string_view usage;  ///< For instance `wishart:Q`.
};

std::vector<Family> noise_families();
std::vector<Family> prior_families();

/// These take lower-case text such as `quartic:0.5` or `mixture:1/0/0:1/2/0.5`. They throw
/// std::invalid_argument with the rule that the text breaks. Parameters are rounded to 12
/// significant digits, so the result's label parses to the same law.
NoiseLaw parse_noise(std::string_view text);
Prior parse_prior(std::string_view text);

/// V'(x) = mu x + gamma x^3, with gamma set by the unit variance. 0 <= mu <= 1.
NoiseLaw quartic_noise(double mu);

/// The mu of a quartic law; empty for other families.
std::optional<double> quartic_mu(const NoiseLaw& noise);

}  // namespace structpca
