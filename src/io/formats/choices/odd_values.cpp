#include "io/formats/choices/odd_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "io/formats/text/cells.hpp"
#include "support/wording.hpp"

namespace structpca {
namespace {

/// So many rows and columns show it as well as all.
constexpr Index sampled_side = 256;

/// Whether the first row's squared distance from the others' mean is ten times any of theirs.
bool top_stands_out(const Eigen::ArrayXXd& values) {
    if (values.rows() < 8) {
        return false;
    }
    const auto others = values.bottomRows(values.rows() - 1);
    const Eigen::ArrayXXd apart =
        values.rowwise() - others.isNaN().select(0, others).colwise().sum() /
                               (!others.isNaN()).cast<double>().colwise().sum();
    const Eigen::ArrayXd squares = apart.isNaN().select(0, apart.square()).rowwise().sum();
    return squares[0] > 10 * squares.tail(others.rows()).maxCoeff();
}

Eigen::ArrayXXd sampled_corner(const Matrix& values) {
    return values.topLeftCorner(std::min(sampled_side, values.rows()),
                                std::min(sampled_side, values.cols()));
}

/// As 9, -99 and 9999 are.
bool is_all_nines(double value) {
    double nines = 9;
    while (nines < std::min(std::abs(value), 1e9)) {
        nines = 10 * nines + 9;
    }
    return nines == std::abs(value);
}

/// An extreme value that is further from the next than all the others are from each other, or -1
/// among whole numbers from 0 to 2.
void doubt_extremes(const Source& source, const Matrix& values, TableFacts& table) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    const auto entries = values.array();
    const auto range_without = [&](double code) {
        std::pair range(infinity, -infinity);
        for (const double value : values.reshaped()) {
            if (value != code) {
                range = {std::min(range.first, value), std::max(range.second, value)};
            }
        }
        return range;
    };
    const auto [least, most] = range_without(infinity);
    for (const double code : {least, most}) {
        if (!is_all_nines(code) && (code != -1 || most != 2)) {
            continue;
        }
        const auto [low, high] = range_without(code);
        const bool odd = code == -1
                             ? low == 0 && (entries == entries.round() || entries.isNaN()).all()
                             : low < high && std::max(low - code, code - high) > high - low;
        if (odd) {
            table.notes.push_back(source.note(fmt::format(
                "{0} stands in {1}, and all other values lie from {2} to {3}; if it marks a "
                "missing value, add --missing-code {0}",
                code, counted((entries == code).count(), "cell"), low, high)));
        }
    }
}

}  // namespace

bool first_row_stands_out(const Matrix& values) {
    return top_stands_out(sampled_corner(values));
}

bool first_column_stands_out(const Matrix& values) {
    const Eigen::ArrayXXd corner = sampled_corner(values);
    return top_stands_out((corner.rowwise() - corner.row(0)).transpose());
}

void settle_missing_codes(const Source& source, Contents& table) {
    const std::vector<std::string>& codes = source.request().missing_codes;
    if (const auto* dense = std::get_if<Matrix>(&table.values); codes.empty() && dense != nullptr &&
                                                                dense->size() >= 50 &&
                                                                source.read_as(Purpose::samples)) {
        doubt_extremes(source, *dense, table);
    }
    for (const std::string& text : codes) {
        const std::optional<double> code = parse_decimal(text);
        if (!code) {
            continue;
        }
        if (std::holds_alternative<PackedGenotypes>(table.values)) {
            source.refuse(
                "a genotype file marks its missing calls itself; leave out --missing-code");
        }
        if (*code == 0) {
            table.values = take_dense(table, source.origin());
        }
        const double single =
            std::abs(*code) < std::numeric_limits<float>::max() ? static_cast<float>(*code) : *code;
        const auto mark = [&](auto entries) {
            entries = (entries == *code || entries == single)
                          .select(std::numeric_limits<double>::quiet_NaN(), entries);
        };
        if (auto* sparse = std::get_if<SparseRows>(&table.values)) {
            mark(sparse->coeffs());
        } else {
            mark(std::get<Matrix>(table.values).array());
        }
    }
}

}  // namespace structpca
