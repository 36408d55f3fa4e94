#include <fmt/format.h>

#include <cmath>

#include "model/laws/label.hpp"
#include "model/several/joint_prior.hpp"
#include "structpca/model/catalogue.hpp"

namespace structpca {
namespace {

/// `components`, of total weight 1, on a share rho of the entries, and 0 on the rest.
Prior sparse_prior(const Label& label, std::vector<Component> components) {
    const double share = label.numbers()[0];
    if (!(share > 0 && share <= 1)) {
        throw std::invalid_argument(
            fmt::format("the share of non-zero entries, {}, is outside (0, 1]", share));
    }
    for (Component& component : components) {
        component.weight *= share;
    }
    if (share < 1) {
        components.push_back({1 - share, 0, 0});
    }
    return {label.text(), std::move(components)};
}

Prior build_rademacher(const Label& label) {
    return {label.text(), {{0.5, -1, 0}, {0.5, 1, 0}}};
}

Prior build_sparse_rademacher(const Label& label) {
    return sparse_prior(label, {{0.5, -1, 0}, {0.5, 1, 0}});
}

/// Every signal is scaled to norm sqrt(N), so this is the spherical prior too.
Prior build_gaussian(const Label& label) {
    return {label.text(), {{1, 0, 1}}};
}

Prior build_gauss_bernoulli(const Label& label) {
    return sparse_prior(label, {{1, 0, 1}});
}

Prior build_two_point(const Label& label) {
    return sparse_prior(label, {{1, 1, 0}});
}

Prior build_mixture(const Label& label) {
    std::vector<Component> components;
    for (const std::vector<double>& parts : label.parameters) {
        if (parts.size() != 3) {
            throw std::invalid_argument("each component is written WEIGHT/MEAN/VARIANCE");
        }
        components.push_back({parts[0], parts[1], parts[2]});
    }
    return {label.text(), std::move(components)};
}

/// The law of the first spike's entries.
Prior build_groups(const Label& label) {
    const JointPrior joint = group_points(label);
    return {
        label.text(),
        {{joint.weights[0], joint.means(0, 0), 0}, {1 - joint.weights[0], joint.means(0, 1), 0}}};
}

constexpr CatalogueRow<Prior> prior_rows[] = {
    {{"rademacher", "rademacher"}, 0, 0, build_rademacher},
    {{"sparse-rademacher", "sparse-rademacher:RHO"}, 1, 1, build_sparse_rademacher},
    {{"gaussian", "gaussian"}, 0, 0, build_gaussian},
    {{"spherical", "spherical"}, 0, 0, build_gaussian},
    {{"gauss-bernoulli", "gauss-bernoulli:RHO"}, 1, 1, build_gauss_bernoulli},
    {{"two-point", "two-point:RHO"}, 1, 1, build_two_point},
    {{"mixture", "mixture:WEIGHT/MEAN/VARIANCE:..."}, 1, 256, build_mixture},
    {{"groups", "groups:SHARE:SHARE:..."}, 2, 4, build_groups},
    {{"row-sparse", "row-sparse:RHO"}, 1, 1, build_gauss_bernoulli},
};

}  // namespace

std::vector<Family> prior_families() {
    return families_of<Prior>(prior_rows);
}

Prior parse_prior(std::string_view text) {
    return build_from_catalogue<Prior>(prior_rows, parse_label(text));
}

}  // namespace structpca
